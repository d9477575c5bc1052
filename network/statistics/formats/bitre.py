"""Australia's BITRE, domestic airline activity by city pair."""

from network.statistics.formats.format import Format

CITY_PAIRS = Format(
    name="BITRE city pairs",
    signature=(("city1", "city2", "passenger_trips"),),
    per="period",
    both_directions=True,
    distance_unit="km",
    seats_are_totals=True,
    country="AU",
    decimal=".",
)
