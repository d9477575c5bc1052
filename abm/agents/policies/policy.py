"""The base class of providers' policies, and the settings that the built-in ones start from."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from abm.agents.provider_view import Observation, ProviderView
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class PolicySettings:
    """The scenario's settings for the built-in policies."""

    prior_slopes: Array
    price_cap: float
    cap_fall: float
    cap_rounds: int
    carry_over_rounds: int
    reference_rounds: int | None = None
    exempt_share: float = 0.0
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
    def from_settings(cls, settings: PolicySettings) -> "Policy":
        """Build the policy from a scenario's settings."""
        return cls()

    def target(self, view: ProviderView) -> Array | float:
        """The rates to head for: one per rate of the scheme, or one number for all."""
        raise NotImplementedError("a policy must define target(self, view)")

    def move(self, view: ProviderView, target: Array, adjustment: float) -> Array:
        """The rates to post: a share of the way from the last ones to the target."""
        posted: Array = view.last.rates + adjustment * (target - view.last.rates)
        return posted

    def expected_units(self, view: ProviderView, rates: Array) -> float:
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

    def target(self, view: ProviderView) -> Array:
        """The last rates."""
        return view.last.rates
