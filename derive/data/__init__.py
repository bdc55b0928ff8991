"""Users' files and tables as typed records."""
