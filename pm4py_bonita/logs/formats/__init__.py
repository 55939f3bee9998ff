"""One reader for each format of file. Each gives a frame with the columns that the file has."""
