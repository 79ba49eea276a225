"""The mathematics, one subject a file. Nothing here knows of spreadsheets."""
