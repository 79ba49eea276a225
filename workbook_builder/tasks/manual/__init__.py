"""The three coursework tasks."""
