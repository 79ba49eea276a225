"""PDF and terminal output, derived from the sheet model. Names no task."""
