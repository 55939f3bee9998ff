"""The sections of the report. Each module gives their HTML, and the details behind their rows."""
