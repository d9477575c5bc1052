"""Watch a run from outside, and keep its records."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import mesa
import numpy as np

from abm.diagnosis import ConvergenceMonitor, State, Status, distance, state_scales
from abm.economics.accounts import segment_statement, statement
from abm.economics.curves import by_route
from abm.economics.reporting import (
    figures_of,
    ownership_of,
    provider_columns,
    rate_columns,
    route_columns,
    routing_statement,
    zone_columns,
)
from abm.outcome import Outcome
from abm.solvers.solve import solve
from network.arrays import Array


class Observer:
    """Measures each round against the equilibrium, which it solves for itself.

    `datacollector` records the market's totals, and `route_collector` an array per route figure.
    With zones, `zone_records` and `provider_records` have a set of columns for each round.
    """

    def __init__(
        self, first: Outcome, state: State, notes: Sequence[dict[str, float]], noisy: bool
    ) -> None:
        self.noisy = noisy
        self.zone_records: list[dict[str, Array]] = []
        self.provider_records: list[dict[str, Array]] = []
        self._start_afresh(first)
        self._measure(first, state, notes)
        self.datacollector = self._collector("figures")
        self.route_collector = self._collector("route_figures")

    def see(self, outcome: Outcome, state: State, notes: Sequence[dict[str, float]]) -> None:
        """Take in one more round."""
        if outcome.market is not self.market:
            self._start_afresh(outcome)
        self._measure(outcome, state, notes)

    @property
    def finished(self) -> bool:
        """Whether more rounds would show nothing new."""
        return self.monitor.at_rest or self.monitor.period is not None

    @property
    def status(self) -> Status:
        """The run's status if it ended now."""
        return self.monitor.status(self.figures["distance"])

    def _start_afresh(self, outcome: Outcome) -> None:
        """A shock moves the equilibrium, and makes the earlier motion irrelevant."""
        self.market = market = outcome.market
        self.equilibrium, self.monitor = (
            solve(market, prove=outcome.lasting),
            ConvergenceMonitor(self.noisy),
        )
        best, feasible = self.equilibrium.response, self.equilibrium.is_resting_point
        aims = figures_of(market, best)
        self._aims = {f"equilibrium_{name}": x if feasible else np.nan for name, x in aims.items()}

    def _measure(self, outcome: Outcome, state: State, notes: Sequence[dict[str, float]]) -> None:
        market, schedule, totals = outcome.market, outcome.schedule, outcome.totals
        routing = schedule.routing
        charge = schedule.fees + (sum(routing.other_charges.values()) if routing else 0)
        flights, seats = schedule.flights, float(market.seats @ schedule.flights)

        def per_flight(amount: Array) -> float:
            return float(amount @ flights / flights.sum()) if seats else np.nan

        self.figures: dict[str, Any] = {
            "round": outcome.round,
            "ownership": ownership_of(market),
            **rate_columns(market, outcome.rates, flights, routing),
            **statement(market, totals),
            "distance": distance(self.equilibrium, outcome.bookings.booked, totals.fees),
            "flights": float(flights.sum()),
            "open_routes": int(np.count_nonzero(flights)),
            "load_factor": totals.passengers / seats if seats else np.nan,
            "spill": float(outcome.bookings.spilled.sum()),
            "fleet_price": schedule.fleet_price,
            **segment_statement(market, schedule.fares, outcome.bookings.booked),
            **routing_statement(routing),
            "demand": float(outcome.bookings.demand.sum()),
            "expected_passengers": float(schedule.expected.sum()),
            "cost_per_flight": per_flight(market.flight_cost + charge),
            "planned_cost": per_flight(schedule.planned_cost),
            **_together(notes),
            **self._aims,
        }
        self.route_figures = _by_route(outcome)
        if routing:
            self.zone_records.append(zone_columns(routing))
            self.provider_records.append(provider_columns(routing) | _as_columns(notes))
        self.monitor.see(state, state_scales(state, market, self.equilibrium))

    def _collector(self, record: str) -> mesa.DataCollector:
        return mesa.DataCollector(
            {name: partial(self._read, record, name) for name in getattr(self, record)}
        )

    def _read(self, record: str, name: str, _model: object) -> Any:
        return getattr(self, record).get(name)


def _together(notes: Sequence[dict[str, float]]) -> dict[str, float]:
    """A lone provider's notes, or the units of several. Their other notes do not add up."""
    if len(notes) == 1:
        return notes[0]
    return {name: sum(own[name] for own in notes) for name in ("traffic_units", "expected_units")}


def _as_columns(notes: Sequence[dict[str, float]]) -> dict[str, Array]:
    names = dict.fromkeys(name for own in notes for name in own if name != "traffic_units")
    return {name: np.array([own.get(name, np.nan) for own in notes]) for name in names}


def _by_route(outcome: Outcome) -> dict[str, Array]:
    schedule, (booked, spilled, _) = outcome.schedule, outcome.bookings
    seats = np.where(schedule.flights > 0, outcome.market.seats * schedule.flights, np.nan)
    main, more = route_columns(
        schedule.fees, schedule.fares, schedule.flights, booked, schedule.routing
    )
    return main | {"load_factor": main["passengers"] / seats, "spill": by_route(spilled)} | more
