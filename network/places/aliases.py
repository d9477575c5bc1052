"""Find the names in a table that are aliases of one airport, such as MAD, LEMD and Madrid."""

from collections.abc import Mapping, Sequence

import numpy as np

from network.geography import EARTH_KM, unit_vectors
from network.places.codes import by_code
from network.places.geocoding import locate
from network.places.place import Place, is_code

_MAX_ALIAS_KM = 50


def same_places(names: Sequence[str], given: Mapping[str, Place]) -> dict[str, str]:
    """Map each later name of an airport to its first.

    Names that the `given` coordinates put apart stay apart, and so do the names of a network that
    is mostly made up. The gazetteer is loaded only if the names leave a doubt.
    """
    real = [name for name in names if len(name) > 2 and not any(map(str.isdigit, name))]
    if len(real) <= len(names) / 2:
        return {}
    if all(map(is_code, real)):
        in_two_systems = len(set(map(len, real))) > 1
        found = {name: place for name in real if in_two_systems and (place := by_code(name))}
    elif given.keys() >= set(real) and not _any_close([given[name] for name in real]):
        return {}
    else:
        found = locate(real).places
    if len(found) < len(names) / 2:
        return {}
    first: dict[str, str] = {}
    same = {}
    for name, place in found.items():
        earlier = first.setdefault(place.identity, name)
        apart = given.get(name, place).km_to(given.get(earlier, place)) > _MAX_ALIAS_KM
        if earlier != name and not apart:
            same[name] = earlier
    return same


def _any_close(places: Sequence[Place]) -> bool:
    """Whether any two places are close enough to be one airport."""
    points = unit_vectors(*np.array([place[:2] for place in places]).T)
    nearest = np.cos(_MAX_ALIAS_KM / EARTH_KM)
    return any((points[:i] @ point > nearest).any() for i, point in enumerate(points))
