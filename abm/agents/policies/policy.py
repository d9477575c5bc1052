"""What a provider's policy is shown, and what it must answer."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.market import Market
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class Observation:
    """What the provider saw in one round. Arrays have an entry per route, except `rates`.

    A closed route has no fare, so its entry in `fares` is NaN. The `segment_` arrays have a row for
    each segment if there are any, and are otherwise the same as those by route.
    """

    round: int
    market: Market
    rates: Array
    fares: Array
    flights: Array
    passengers: Array
    held_back: Array  # routes whose flights were changing as fast as the airlines can manage
    totals: Totals
    ats_return: float
    airline_return: float
    units: float  # the traffic that it charged for, such as flight hours
    segment_fares: Array
    segment_passengers: Array
    planned_cost: Array  # what the airlines reckoned that a flight costs, with its charges


@dataclass(frozen=True, eq=False)
class View:
    """This round's costs, taxes and floors, with the round before it.

    The demand in `market` is NaN unless the policy declares `sees_demand`.
    """

    round: int
    market: Market
    last: Observation


@dataclass(frozen=True, eq=False)
class PolicySettings:
    """The scenario's settings for the built-in policies."""

    prior_slopes: Array
    price_cap: float
    cap_fall: float
    cap_rounds: int
    carry_over_rounds: int
    trend: float = 0.0
    reads_markups: bool = False  # whether the learner should go by the airlines' markups
    may_wait: bool = True  # whether airlines that are held back will catch up
    prior_unit_slope: float = 0.0  # traffic units lost per unit of rate
    probe: float = 0.04
    probe_pattern: int = 0  # differs between providers, so that they do not probe in step
    probe_rounds: int = 8
    forgetting: float = 0.95


class Policy:
    """A rule for setting rates. Subclass it and define `target`."""

    sees_demand: ClassVar[bool] = False

    @classmethod
    def from_settings(cls, terms: PolicySettings) -> "Policy":
        """Build the policy from a scenario's settings."""
        return cls()

    def target(self, view: View) -> Array | float:
        """The rates to head for: one per rate of the scheme, or one number for all."""
        raise NotImplementedError("a policy must define target(self, view)")

    def move(self, view: View, target: Array, adjustment: float) -> Array:
        """The rates to post: a share of the way from the last ones to the target."""
        posted: Array = view.last.rates + adjustment * (target - view.last.rates)
        return posted

    def expected_units(self, view: View, rates: Array) -> float:
        """The traffic units that it expects at the rates that it posts, if it has any idea."""
        return np.nan

    def observe(self, outcome: Observation) -> None:
        """Take note of a finished round."""

    def notes(self) -> dict[str, float]:
        """Figures of the policy's own, recorded as columns of the rounds table."""
        return {}

    @property
    def memory(self) -> Array:
        """State, in the units of a rate, that must stop changing before a run is at rest."""
        return np.zeros(0)

    @memory.setter
    def memory(self, values: Array) -> None:
        pass


class Fixed(Policy):
    """Keeps the rates of round 0."""

    def target(self, view: View) -> Array:
        """The last rates."""
        return view.last.rates
