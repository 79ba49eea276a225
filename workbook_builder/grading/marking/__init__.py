"""Step 2: verdicts, carried errors and evidence."""
