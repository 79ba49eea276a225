"""Seven tasks on whole systems, which also solve a user's own models."""
