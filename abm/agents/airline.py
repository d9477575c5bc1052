"""The airline agent, which is the follower: it answers the posted rates with fares and flights."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import mesa
import numpy as np

from abm.agents.airline_view import AirlineResult, AirlineView, Plan
from abm.agents.checks import checked_numbers, memory_of, set_memory
from abm.agents.expectations import MarketSizes
from abm.behaviour import Behaviour
from abm.economics.airspace.assignment import Assignment
from abm.economics.airspace.congestion import WarmStart, inelastic
from abm.economics.demand import Demand, by_route
from abm.economics.market import SupplySide
from abm.economics.read_only import read_only
from abm.outcome import Bookings, Schedule
from network.arrays import Array
from network.errors import InputError

_NOTHING = np.zeros(0)


class Airline(mesa.Agent):
    """The airline sector, as one agent. Subclass it and override `plan` to change its conduct.

    The plan's fares hold at once. Its flights are then limited by `airlines.max_flight_change` and
    by the fleet.

    Attributes:
        fares: This round's, by route, with a row per segment if there are any.
        flights: This round's, by route.
        fees: This round's fee per flight, by route.
        memory: A subclass's own state, as a number or an array. A run is not at rest until it stops
            changing, and the analysis of stability includes it.
    """

    memory: Array | float = _NOTHING
    _sizes: MarketSizes | None  # its estimate of demand, under adaptive expectations
    _delays: Array  # those that it has seen, if it goes by them
    _last: AirlineResult | None

    def __init__(self, model: mesa.Model) -> None:
        super().__init__(model)
        self._behaviour: Behaviour = model.behaviour
        self.fares = self.flights = self.fees = _NOTHING
        self._warm_start: WarmStart | None = None
        self.forget(model.base_market.demand)

    def plan(self, view: AirlineView) -> Plan:
        """Choose this round's fares and flights. By default they are the analytic best response."""
        return Plan(view.best_response.fares, view.best_response.flights)

    def observe(self, result: AirlineResult) -> None:
        """Take note of a finished round. This does nothing, unless a subclass overrides it."""

    @property
    def sees_demand(self) -> bool:
        """Whether it has perfect expectations, and so is shown the true demand."""
        return self._sizes is None

    def schedule(
        self,
        number: int,
        route_names: Sequence[str],
        supply: SupplySide,
        demand: Demand | None,
        rates: Array,
    ) -> Schedule:
        """Plan a round, and put as much of that plan on sale as the fleet allows."""
        view = self._view(number, route_names, supply, demand, rates)
        best, plan = view.best_response, self._checked(self.plan(view), view)
        assignment, expected = best.assignment, best.passengers
        if not (
            np.array_equal(plan.flights, best.flights) and np.array_equal(plan.fares, best.fares)
        ):
            expected, wanted = view.demand_at(plan.fares), inelastic(plan.flights)
            flow = supply.airspace.flow(  # Other flights cause other delays, and take other paths.
                supply.tariff, rates, wanted, view.warm_start, view.expected_delays
            )
            assignment = replace(assignment, flow=flow)
        flights = self._within_reach(supply, plan.flights)
        assignment = replace(assignment, flights=flights)
        self._flown, self._planned_cost = flights, view.flight_cost + assignment.flow.charge
        if supply.airspace.congestion.exists:
            self._warm_start = assignment.flow.warm_start
        self.fares, self.flights, self.fees = map(read_only, (plan.fares, flights, assignment.fees))
        held_back = np.abs(flights - plan.flights) > 1e-12 * plan.flights
        return Schedule(
            plan.fares, assignment, held_back, best.fleet_price, expected, self._planned_cost
        )

    def settle(self, supply: SupplySide, schedule: Schedule, bookings: Bookings) -> None:
        """Learn from a round's bookings, spill and delays."""
        assignment, behaviour = schedule.assignment, self._behaviour
        if self._sizes:
            offered = supply.airlines.load * schedule.flights
            self._sizes.learn(schedule.fares, offered, bookings.booked + bookings.spilled)
        if self._sizes and self._delays.size:
            surprise = assignment.delays - self._delays
            self._delays = self._delays + behaviour.learning_rate * surprise
        elif supply.airspace.logit and (self._sizes or behaviour.cost_adjustment < 1):
            self._delays = assignment.delays
        if type(self) is not Airline:  # The built-in rule has no use for these figures.
            self._last = _result(supply, schedule.fares, assignment, bookings)
            self.observe(self._last)

    def forget(self, usual: Demand) -> None:
        """Start as in round 0, knowing only the usual demand."""
        behaviour = self._behaviour
        self._flown = self._planned_cost = self._delays = _NOTHING
        self._last = None
        self._sizes = MarketSizes(usual, behaviour.learning_rate) if behaviour.adaptive else None

    def get_state(self) -> dict[str, Array]:
        """All that it carries into the next round."""
        lags = self._behaviour.cost_adjustment < 1
        last = vars(self._last) if self._last else {}
        return {
            "flights": self._flown,
            "market_sizes": self._sizes.state if self._sizes else _NOTHING,
            "planned_cost": self._planned_cost if lags else _NOTHING,
            "delays": self._delays,
            "airline_memory": memory_of(self),
            **{f"last_{name}": values for name, values in last.items()},
        }

    def set_state(self, state: Mapping[str, Array]) -> None:
        """Take on a state of the form that `get_state` gives."""
        self._flown, self._planned_cost = state["flights"], state["planned_cost"]
        self._delays = state["delays"]
        if self._sizes:
            self._sizes.state = state["market_sizes"]
        if self._last:
            # A closed route stays closed, and only a profit can be negative.
            flown, last = self._last.flights > 0, {}
            for name, before in vars(self._last).items():
                least = -np.inf if name == "profit" else 0.0
                last[name] = np.where(flown, np.maximum(state[f"last_{name}"], least), before)
            self._last = AirlineResult(**last)
        set_memory(self, state["airline_memory"])

    def _view(
        self,
        number: int,
        route_names: Sequence[str],
        supply: SupplySide,
        demand: Demand | None,
        rates: Array,
    ) -> AirlineView:
        """The round on its beliefs: estimated demand and delays, and a cost that may lag."""
        delays = self._delays if self._delays.size else supply.airspace.congestion.cost * 0
        if self._behaviour.cost_adjustment < 1 and self._planned_cost.size:
            charge = supply.airspace.paths.split(supply.tariff.fees(rates), delays).charge
            cost = supply.airlines.flight_cost
            lag = (1 - self._behaviour.cost_adjustment) * (self._planned_cost - cost - charge)
            supply = supply.changed("airlines", flight_cost=cost + lag)
        demand = self._sizes.demand() if self._sizes else demand
        assert demand is not None
        expected = delays if self._sizes and self._delays.size else None
        belief = supply.facing(demand)
        return AirlineView(
            number, route_names, rates, self._last, belief, expected, self._warm_start
        )

    def _checked(self, plan: Plan, view: AirlineView) -> Plan:
        """The plan with arrays of full shape. One number stands for all routes."""
        best, source = view.best_response, f"{type(self).__name__}.plan"
        if not isinstance(plan, Plan):
            raise InputError(
                f"{source} returned {type(plan).__name__} in round {view.round}. Return"
                " skytoll.Plan(fares=..., flights=...)."
            )
        names = view.route_names

        def checked(what: str, given: Array, usual: Array) -> Array:
            if given is usual:
                return usual
            return checked_numbers(given, usual.shape, f"{source}'s {what}", view.round, names)

        return Plan(*map(checked, Plan._fields, plan, (best.fares, best.flights)))

    def _within_reach(self, supply: SupplySide, flights: Array) -> Array:
        """Change each route by at most a share of its flights, and stay within the fleet.

        A route with less than one flight may change as if it had one, so it can open and close.
        """
        hours, fleet = supply.airlines.block_hours, supply.airlines.fleet_hours
        before, max_change = 0 * flights, self._behaviour.max_flight_change
        if self._flown.size and max_change < np.inf:
            before, reach = self._flown, max_change * np.maximum(self._flown, 1.0)
            flights = np.clip(flights, before - reach, before + reach)
        if hours @ flights <= fleet * (1 + 1e-12):
            return flights
        kept: Array = np.minimum(flights, before)
        if hours @ kept >= fleet:  # Aircraft that are gone cannot fly, however sudden that is.
            return kept * float(fleet / (hours @ kept))
        added = flights - kept
        rationed: Array = kept + added * float((fleet - hours @ kept) / (hours @ added))
        return rationed


def _result(
    supply: SupplySide, fares: Array, assignment: Assignment, bookings: Bookings
) -> AirlineResult:
    flights, booked, airlines = assignment.flights, bookings.booked, supply.airlines
    income = by_route(fares * booked - supply.taxes.on(fares * booked, booked))
    profit = income - (airlines.flight_cost + assignment.charges) * flights
    spill = by_route(bookings.spilled)
    return AirlineResult(fares, flights, airlines.seats * flights, by_route(booked), spill, profit)
