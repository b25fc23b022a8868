"""Previewing, exporting and printing the sheets."""
