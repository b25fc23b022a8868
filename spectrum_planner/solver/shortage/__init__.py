"""The best that can be done with too few channels."""
