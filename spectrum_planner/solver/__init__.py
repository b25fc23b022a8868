"""Searches for plans and proofs of bounds. Knows nothing of Qt or files."""
