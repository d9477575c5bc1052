"""The Mesa model: one provider, one airline sector, and two passenger agents per route."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import mesa
import numpy as np

from abm.agents.airlines import Airlines
from abm.agents.passengers import Passengers, Segment, Timetable
from abm.agents.policies.policy import Policy
from abm.agents.provider import Provider
from abm.diagnosis import State, Status, Watcher, distance, yardsticks
from abm.economics.accounts import add_up, statement
from abm.economics.market import Market
from abm.economics.rates import rate_columns
from abm.shocks import Shock, shocked
from abm.solvers.solve import solve
from network.arrays import Array

ROUTE_FIGURES = ("fee", "fare", "flights", "passengers", "load_factor", "spill")


@dataclass(frozen=True, eq=False)
class Behaviour:
    """How the actors get from one round to the next."""

    policy: Policy
    initial_rates: Array
    adjustment: float = 1.0
    max_flight_change: float = np.inf
    business_share: float = 0.3
    business_habit: float = 0.0
    leisure_habit: float = 0.0
    noise: float = 0.0
    stop_at_rest: bool = True


class MarketModel(mesa.Model):
    """Creating the model plays round 0, and each `step` plays one more.

    `datacollector` records the market's totals, and `route_collector` an array per route figure.
    """

    def __init__(
        self, market: Market, behaviour: Behaviour, shocks: Sequence[Shock] = (), *, rng: int = 0
    ) -> None:
        super().__init__(rng=rng)
        self.round = 0
        self.base_market = self.market = market
        self.shocks = list(shocks)
        self.noise, self.stop_at_rest = behaviour.noise, behaviour.stop_at_rest
        self.provider = Provider(
            self, behaviour.policy, behaviour.initial_rates, behaviour.adjustment
        )
        self.airlines = Airlines(self, behaviour.max_flight_change)
        segments: list[tuple[Segment, float, float]] = [  # in the order in which they book
            ("business", behaviour.business_share, behaviour.business_habit),
            ("leisure", 1 - behaviour.business_share, behaviour.leisure_habit),
        ]
        self.passengers = [
            Passengers(self, rank * market.size + route, route, *segment)
            for rank, segment in enumerate(segments)
            for route in range(market.size)
        ]

        self.equilibrium = solve(market)  # the yardstick, which no agent is shown
        self.watcher = Watcher()
        self.trade()
        self.figures = self._figures()
        self.datacollector = _collector("figures", list(self.figures))
        self.route_collector = _collector("route_figures", ROUTE_FIGURES)
        self._record()

    def step(self) -> None:
        """Play one round."""
        self.round += 1
        self._apply_shocks()
        self.provider.post_rates(self.round, self.market)
        self.trade()
        self.figures = self._figures()
        self._record()

    def trade(self) -> None:
        """At the posted rates the airlines respond, passengers book, and the accounts settle."""
        market, airlines = self.market, self.airlines
        airlines.respond(market, self.provider.rates)
        self.booked, self.spilled = self._take_bookings()
        self.totals = add_up(market, airlines.fees, airlines.fares, airlines.flights, self.booked)
        self.provider.observe(
            self.round,
            market,
            self.totals,
            fares=airlines.fares,
            flights=airlines.flights,
            passengers=self.booked,
            held_back=airlines.held_back,
        )

    @property
    def state(self) -> State:
        """All that this round hands to the next."""
        inclined = np.array([group.inclined for group in self.passengers])
        provider = self.provider
        return State(
            provider.rates, provider.policy.memory, self.airlines.flights, inclined, self.booked
        )

    @property
    def shocks_to_come(self) -> bool:
        """Whether some shock has yet to change the market."""
        return any(shock.last_change > self.round for shock in self.shocks)

    @property
    def status(self) -> Status:
        """The run's status if it ended now."""
        return (
            "unfinished" if self.shocks_to_come else self.watcher.status(self.figures["distance"])
        )

    def release(self) -> None:
        """Let the model be freed. Mesa 3.3 otherwise keeps every model in a class-level table."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)

    def _apply_shocks(self) -> None:
        if any(shock.level(self.round) != shock.level(self.round - 1) for shock in self.shocks):
            self.market = shocked(self.base_market, self.shocks, self.round)
            self.equilibrium = solve(self.market)
            self.watcher = Watcher()

    def _take_bookings(self) -> tuple[Array, Array]:
        """Put the flights on sale, and return the passengers and the spill by route."""
        market, flights = self.market, self.airlines.flights
        demand = market.demand.at(self.airlines.fares, market.load * flights)
        rounding = 1e-12 * market.demand.intercept
        whims = [1.0] * len(self.passengers)
        if self.noise and self.round:
            spread = np.sqrt(np.log1p(self.noise**2))
            whims = self.rng.lognormal(-(spread**2) / 2, spread, len(whims)).tolist()
        timetable = Timetable(
            demand=np.where(demand > rounding, demand, 0.0).tolist(),
            seats_left=(market.seats * flights).tolist(),
            booked=[0.0] * market.size,
            spilled=[0.0] * market.size,
            whims=whims,
        )
        for group in self.passengers:
            group.book(timetable)
        spilled = np.array(timetable.spilled)
        return np.array(timetable.booked), np.where(spilled > rounding, spilled, 0.0)

    def _figures(self) -> dict[str, Any]:
        """This round's row of the rounds table."""
        market, flights, best = self.market, self.airlines.flights, self.equilibrium.response
        seats = float(market.seats @ flights)
        aimed_at = {
            **rate_columns(market, best.rates, best.flights),
            **statement(market, best.totals),
        }
        feasible = self.equilibrium.status != "infeasible"
        return {
            "round": self.round,
            "ownership": market.ownership,
            **rate_columns(market, self.provider.rates, flights),
            **statement(market, self.totals),
            "distance": distance(self.equilibrium, self.booked, self.totals.fees),
            "flights": float(flights.sum()),
            "open_routes": int(np.count_nonzero(flights)),
            "load_factor": self.totals.passengers / seats if seats else np.nan,
            "spill": float(self.spilled.sum()),
            "fleet_price": self.airlines.fleet_price,
            **self.provider.policy.notes(),
            **{f"equilibrium_{name}": x if feasible else np.nan for name, x in aimed_at.items()},
        }

    def _record(self) -> None:
        airlines = self.airlines
        flown = np.where(airlines.flights > 0, 1.0, np.nan)
        self.route_figures = {
            "fee": airlines.fees,
            "fare": airlines.fares,
            "flights": airlines.flights,
            "passengers": self.booked,
            "load_factor": self.booked / (self.market.seats * airlines.flights * flown),
            "spill": self.spilled,
        }
        self.datacollector.collect(self)
        self.route_collector.collect(self)
        state = self.state
        self.watcher.see(state, yardsticks(state, self.market, self.equilibrium))
        finished = self.watcher.at_rest or self.watcher.period is not None
        self.running = self.shocks_to_come or not (finished and self.stop_at_rest)


def _read(record: str, name: str, model: MarketModel) -> Any:
    return getattr(model, record).get(name)


def _collector(record: str, names: Sequence[str]) -> mesa.DataCollector:
    return mesa.DataCollector({name: partial(_read, record, name) for name in names})
