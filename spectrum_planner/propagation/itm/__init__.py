"""The Longley-Rice Irregular Terrain Model, point to point.

The equations are those of Hufford's "The ITS Irregular Terrain Model: The Algorithm". Where NTIA's
implementation settles a detail differently, its behaviour is followed.
"""
