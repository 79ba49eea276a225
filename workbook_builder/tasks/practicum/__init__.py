"""The nine practicals."""
