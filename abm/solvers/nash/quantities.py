"""The sums over flights that providers' returns are linear in.

Usually these are just each zone's service units. If the units billed differ from those flown, or
if there are terminal charges, each zone has a further quantity for those. The derivatives and
bounds of this package treat all quantities alike, as if each were a zone.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from abm.economics.airspace.congestion import Congestion
from abm.economics.airspace.route_choice import LogitRouteChoice
from abm.economics.market import Market
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class Quantities:
    """Arrays have an entry per quantity, and the zones' service units come first.

    Attributes:
        paths: The route choice, with a column of `units` for each quantity.
        congestion: Only service units cause delay.
        provider: The provider whose return it enters.
        fixed_margin: What a unit adds to that return, apart from any rate.
        billed_by_provider: 1 where a provider's rate is charged on it: (quantities, providers).
    """

    paths: LogitRouteChoice
    congestion: Congestion
    provider: Array
    fixed_margin: Array
    billed_by_provider: Array

    @cached_property
    def most_by_route(self) -> Array:
        """The most of each quantity on any of a route's paths: (routes, quantities)."""
        units = self.paths.units.tocoo()
        most = np.zeros((len(self.paths.theta), units.shape[1]))
        np.maximum.at(most, (self.paths.route[units.row], units.col), units.data)
        return most


@lru_cache(maxsize=2)
def quantities_of(market: Market) -> Quantities:
    """The quantities of a market with zones."""
    paths, congestion = market.airspace.logit, market.airspace.congestion
    assert paths is not None
    tariff, providers, zones = market.tariff, market.providers, len(congestion.cost)
    modulated = tariff.units is not paths.units
    blocks = [(paths.units, -providers.cost_per_unit, not modulated)]  # units, margin, billed
    if modulated:
        blocks.append((tariff.units, np.zeros(zones), True))
    if tariff.terminal is not None:
        blocks.append((type(paths.units)(tariff.terminal)[paths.route], np.ones(zones), False))
    units, margins, billed = zip(*blocks, strict=True)
    if more := zones * (len(blocks) - 1):
        from scipy.sparse import hstack

        paths = replace(paths, units=hstack(units, format="csr"))
        cost, capacity = (
            np.pad(congestion.cost, (0, more)),
            np.tile(congestion.capacity, len(blocks)),
        )
        congestion = Congestion(cost, capacity, congestion.power)
    provider = np.tile(providers.of_zone, len(blocks))
    by_provider = np.eye(len(providers))[provider] * np.repeat(billed, zones)[:, None]
    return Quantities(paths, congestion, provider, np.concatenate(margins), by_provider)
