"""From elevation files to one grid of heights."""
