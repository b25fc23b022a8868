"""From positions and terrain to path loss."""
