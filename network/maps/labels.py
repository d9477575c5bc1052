"""Place the names of the main hubs so that none overlaps another, or a hub."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from network.arrays import Array
from network.maps.layout import Layout
from network.places import is_code
from network.places.codes import by_code
from network.places.gazetteer import known_city

MAX_LABELS = 22
_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1.3, 0), (-1.3, 0), (0, 1.3), (0, -1.3))


class Label(NamedTuple):
    """A label's text and bounding box: its centre, and half its width and height."""

    text: str
    centre: Array
    half: Array


def short_name(airport: str, data: Mapping[str, Any]) -> str:
    """An airport's name on a map: an IATA code, an ICAO code's city, or a city less its state."""
    name = airport if len(airport) <= 3 else data.get("name") or airport
    if len(airport) == 4 and is_code(airport) and (listed := by_code(airport)):
        is_users_own = name not in (airport, listed.name)
        name = name if is_users_own else known_city(airport) or name
    name = " ".join(name.split(",")[0].split("/")[0].split()) or airport
    return name if len(name) <= 22 else name[:21] + "…"


def place_labels(layout: Layout, names: list[str], traffic: Array, size: float) -> list[Label]:
    """Label the busiest airports, and each inset's busiest, in letters `size` units high."""
    spots = layout.spots
    order = [int(i) for i in np.argsort(-traffic, kind="stable") if not np.isnan(spots[i, 0])]
    leaders = [
        next(
            (i for i in order if (np.abs(spots[i] - p.corner - p.size / 2) <= p.size / 2).all()),
            order[0],
        )
        for p in layout.panels[1:]
    ]
    hubs = list(dict.fromkeys([*order[:MAX_LABELS], *leaders]))
    boxes = [(spots[hub], np.full(2, 0.25 * size)) for hub in hubs]
    labels = []
    for hub in hubs:
        letters = sum(0.62 if letter.islower() or letter in " .'" else 0.8 for letter in names[hub])
        half = np.array([letters * size / 2 + 0.1 * size, 0.6 * size])
        options = [
            spots[hub] + (half * np.sign(side) + 0.3 * size * np.array(side)) for side in _SIDES
        ]
        for centre in options:
            in_frame = (centre > half).all() and (centre + half < [1, layout.height]).all()
            if in_frame and not any((np.abs(centre - c) < half + h).all() for c, h in boxes):
                boxes.append((centre, half))
                labels.append(Label(names[hub], centre, half))
                break
    return labels
