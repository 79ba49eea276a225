"""Words and numbers as people read them: the notation of formulas, and digits."""
