"""Step 1: the files that were handed in, whose they are, and where their answers stand."""
