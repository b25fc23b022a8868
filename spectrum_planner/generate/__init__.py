"""Seeded fictional exercises, and the demo."""
