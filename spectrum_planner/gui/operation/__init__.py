"""The whole operation in the window: its timeline, its trade-offs and their searches."""
