"""The leader's problem: the measure that a provider maximises, and the floors on it [12–19].

A floor is a participation constraint: the least return that an actor must be left with.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from abm.economics.accounts import Measure, Totals, measure
from abm.economics.market import Market

FEASIBLE = 1e-11  # a floor may be missed by this share of its scale, to allow for rounding
OBJECTIVES: dict[str, Measure] = {
    "public": "passengers",
    "private": "ats_return",
    "welfare": "total_surplus",
}


def scale_of(market: Market, name: Measure) -> float:
    """The size against which a measure's errors are judged."""
    return market.traffic_scale if name == "passengers" else market.money_scale


@dataclass(frozen=True)
class Goal:
    """Maximise `sign` × `objective` with each measure in `floors` at or above its value."""

    objective: Measure
    floors: Mapping[Measure, float]
    sign: float = 1.0

    @classmethod
    def of(cls, market: Market) -> "Goal":
        """The goal of a market's only provider, which follows from its ownership."""
        ownership = market.providers.ownership[0]
        floors: dict[Measure, float] = {"airline_return": market.airlines.floor}
        if ownership != "private":
            floors = {"ats_return": market.providers.total_floor, **floors}
        return cls(OBJECTIVES[ownership], floors)

    @classmethod
    def best_for_provider(cls, market: Market) -> "Goal":
        """Its highest return under the airlines' floor: the nearest it can get to its own floor."""
        return cls("ats_return", {"airline_return": market.airlines.floor})

    def scaled(self, market: Market, totals: Totals) -> list[Any]:
        """The objective and then each floor's slack, all on a scale of about one."""
        objective = measure(market, self.objective, totals)
        rows = [objective * (self.sign / scale_of(market, self.objective))]
        for name, floor in self.floors.items():
            slack = measure(market, name, totals) - totals.one * floor
            rows.append(slack / max(scale_of(market, name), abs(floor)))
        return rows

    def rank(self, market: Market, totals: Totals) -> tuple[float, float, float]:
        """A key that sorts outcomes: nearest to feasible, then best, then least fees.

        The first entry is zero exactly when every floor is met.
        """
        objective, *slacks = self.scaled(market, totals)
        shortfall = sum(slack for slack in slacks if slack < -FEASIBLE)
        return shortfall, round(objective, 15), -totals.fees
