"""PDFs, derived from the sheet model. Names no task."""
