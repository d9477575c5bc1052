"""The travellers. There are two agents per route, so they work in plain Python numbers."""

from dataclasses import dataclass
from typing import Literal

import mesa

Segment = Literal["business", "leisure"]


@dataclass(slots=True)
class Timetable:
    """What is on sale in one round, by route. Agents take their seats from it as they book."""

    demand: list[float]  # at the posted fares, once habits have caught up
    seats_left: list[float]
    booked: list[float]
    spilled: list[float]
    whims: list[float]  # a random factor with a mean of one for each agent, by its `place`


class Passengers(mesa.Agent):
    """One segment's travellers on one route."""

    def __init__(
        self,
        model: mesa.Model,
        place: int,
        route: int,
        segment: Segment,
        share: float,
        habit: float,
    ) -> None:
        super().__init__(model)
        self.place, self.route, self.segment = place, route, segment
        self.share, self.habit = share, habit
        self.inclined: float | None = None  # how many mean to fly, whims aside
        self.booked = 0.0

    def book(self, timetable: Timetable) -> None:
        """Let habit give way to the fare, and take as many of the seats left as are wanted."""
        route = self.route
        inclined = self.share * timetable.demand[route]
        if self.inclined is not None:
            inclined += self.habit * (self.inclined - inclined)
        self.inclined = inclined
        booked = inclined * timetable.whims[self.place]
        left = timetable.seats_left[route]
        if booked > left:
            timetable.spilled[route] += booked - left
            booked = left
        timetable.seats_left[route] = left - booked
        timetable.booked[route] += booked
        self.booked = booked
