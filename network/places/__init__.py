"""Offline geocoding: coordinates for airport codes, and for the names of cities and airports.

`codes` looks up a code quickly, and `corrections` mends its source's known mistakes. For a name,
`index` searches the `gazetteer`, `candidates` lists the places that it could mean, `disambiguation`
scores those against the rest of the network, and `geocoding` picks one. `aliases` finds the names
in a table that mean the same airport.
"""

from network.places.geocoding import locate
from network.places.place import Located, Place, is_code

__all__ = ["Located", "Place", "is_code", "locate"]
