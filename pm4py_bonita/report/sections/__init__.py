"""The sections of the report. Each module words some tables, and the details behind their rows."""
