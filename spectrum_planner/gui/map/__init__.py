"""The map of a step, with the profile and link budget of a chosen path."""
