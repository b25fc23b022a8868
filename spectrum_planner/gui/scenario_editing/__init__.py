"""Editors for units, radios, steps and the allotment."""
