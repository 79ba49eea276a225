"""Finding handed-in workbooks, marking them, and reporting the marks. Names no task."""
