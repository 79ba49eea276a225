"""Spreadsheet files: laying a description out, writing it, and reading what people saved."""
