"""Immutable values that describe an operation and its plans. No I/O."""
