"""The first-run launcher and the desktop bundles. Not part of the installed package."""
