"""Plans for a whole operation that retune few radios."""
