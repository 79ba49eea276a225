"""Words and numbers as people read them: languages, messages, notation and digits."""
