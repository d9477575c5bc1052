"""Charging zones, and the routes' paths through them. `reading.read_airspace` is the way in.

Shapely and scipy.sparse load only once an airspace is read, so other scenarios do not pay for them.
"""
