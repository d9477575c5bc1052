"""A provider that sees only what a real one does, and fits a line to it.

It follows three figures: its traffic units U, its other net income Y (any tax share and terminal
charges, less variable costs), and the airlines' return. With each a line in its rate z, its own
return z·U + Y − fixed costs is a quadratic.
"""

import numpy as np

from abm.agents.policies.policy import Policy, PolicySettings
from abm.agents.provider_view import Observation, ProviderView
from abm.economics.accounts import Totals
from abm.solvers.piecewise_quadratic import Pieces, best_point
from network.arrays import Array

MAX_TRAFFIC_CHANGE = 0.05  # that it means to cause in one step
MIN_SPREAD = 0.02  # in its past rates, as a share of the rise that would end all traffic
GOLDEN_RATIO = (1 + 5**0.5) / 2
_NO_TRAFFIC = Totals(one=1.0)


def probe_sign(provider: int, rounds_probed: int, length: int) -> int:
    """+1 or −1: in each cycle a provider probes up for `length` rounds, and down for as many.

    Providers who probed together could not tell their own effect from their neighbours'. So each
    starts at its own point of the cycle, spread by the golden ratio, and in each later cycle a
    seeded coin decides whether it swaps up and down. Provider 0 simply alternates.
    """
    start, cycle = round(2 * length * (provider * GOLDEN_RATIO % 1)), rounds_probed // (2 * length)
    swapped = provider and cycle and np.random.default_rng([provider, cycle]).integers(2)
    return -1 if ((rounds_probed + start) // length + swapped) % 2 else 1


class Lines:
    """Least squares with forgetting, of several figures against the rate.

    Rates that have hardly varied say nothing about the slopes, and leave them as they are.
    """

    def __init__(self, rate: float, figures: Array, slopes: Array, forgetting: float) -> None:
        self.slopes, self.forgetting = slopes, forgetting
        self.rate, self.height = rate, figures  # a point on each line
        self.weight, self.mean_rate, self.mean_figures = 1.0, rate, figures
        self.spread, self.covariation = 0.0, np.zeros(len(figures))

    def at(self, rate: float) -> Array:
        """The fitted figures at a rate."""
        figures: Array = self.height + self.slopes * (rate - self.rate)
        return figures

    @property
    def reach(self) -> float:
        """The rise in the rate that would end all traffic."""
        return max(0.0, float(self.height[0] / -self.slopes[0]))

    def add(self, rate: float, figures: Array, follow_closely: bool) -> None:
        """Take in one more round, by Welford's running sums.

        To `follow_closely` is to shift the lines towards the last few rounds, slopes unchanged.
        """
        self.weight = self.forgetting * self.weight + 1
        offset = rate - self.mean_rate
        self.mean_rate += offset / self.weight
        self.mean_figures = self.mean_figures + (figures - self.mean_figures) / self.weight
        self.spread = self.forgetting * self.spread + offset * (rate - self.mean_rate)
        self.covariation = self.forgetting * self.covariation + offset * (
            figures - self.mean_figures
        )
        if self.spread > (MIN_SPREAD * self.reach) ** 2 and self.covariation[0] < 0:
            self.slopes = self.covariation / self.spread
        if follow_closely:
            self.height = (self.at(rate) + figures) / 2
        else:
            self.height = self.mean_figures + self.slopes * (rate - self.mean_rate)
        self.rate = rate


class Estimating(Policy):
    """Steps towards the best rate on its fit, and probes around it unless a floor fixes it."""

    def __init__(self, settings: PolicySettings) -> None:
        self.settings = settings
        self.lines: Lines | None = None
        self.centre = 0.0  # the rate without its probe
        self.probing, self.rounds_probed = False, 0

    @classmethod
    def from_settings(cls, settings: PolicySettings) -> "Estimating":
        """Start from the prior's slope."""
        return cls(settings)

    def observe(self, outcome: Observation) -> None:
        """Refit the lines. A round with no traffic is off them, and is left out."""
        rate, units = float(outcome.rates[0]), outcome.units
        if outcome.round == 0:
            self.centre = rate
        if not units:
            return
        other = outcome.ats_return - rate * units - outcome.market.own_return(_NO_TRAFFIC)
        figures = np.array([units, other, outcome.airline_return])
        if self.lines:
            # On a floor, an error in the height costs in proportion. At a peak it hardly matters.
            self.lines.add(rate, figures, follow_closely=not self.probing)
            return
        slope = -self.settings.prior_unit_slope
        prior = np.array([slope, slope * other / units, -units])
        self.lines = Lines(rate, figures, prior, self.settings.forgetting)

    def target(self, view: ProviderView) -> float:
        """The best rate on the fit. It cannot see surplus, so `welfare` aims as `public` does."""
        self.probing = False
        if not (self.lines and view.last.units):
            return self.centre / 2
        market, lines = view.market, self.lines
        (units, other, airlines), slopes = lines.at(0.0), lines.slopes
        top = min(float(market.tariff.ceiling[0]), lines.rate + lines.reach)
        money = max(lines.height[0] * top, 1e-300)
        earned = (
            np.array([other + market.own_return(_NO_TRAFFIC), units + slopes[1], slopes[0]]) / money
        )
        provider_floor = earned - [market.ats_floor / money, 0, 0]
        airline_floor = np.array([airlines - market.airline_floor, slopes[2], 0.0]) / money
        if len(market.supply.providers) > 1:  # It is then nobody's to keep.
            airline_floor *= 0
        lowest = np.array([0.0, -1 / (top or 1.0), 0.0])

        def best(objective: Array, *floors: Array) -> float:
            rows = np.array([objective, *floors, -lowest])[:, :, None]
            return best_point(Pieces(np.zeros(1), np.array([top]), rows))[0].point

        if market.ownership != "private":
            rate = best(lowest, provider_floor, airline_floor)
            if not np.isnan(rate):
                return rate
        rate = best(earned, airline_floor)
        self.probing = rate == best(earned)
        return 0.0 if np.isnan(rate) else rate

    def move(self, view: ProviderView, target: Array, adjustment: float) -> Array:
        """A limited step, and then the probe: some rounds above the centre, and as many below."""
        step = adjustment * (float(target[0]) - self.centre)
        if self.lines and view.last.units:
            most = MAX_TRAFFIC_CHANGE * self.lines.reach
            step = min(max(step, -max(most, MAX_TRAFFIC_CHANGE * self.centre)), most)
        self.centre += step
        if not self.probing:
            return np.array([self.centre])
        sign = probe_sign(
            self.settings.probe_pattern, self.rounds_probed, self.settings.probe_rounds
        )
        self.rounds_probed += 1
        return np.array([self.centre * (1 + sign * self.settings.probe)])

    def expected_units(self, view: ProviderView, rates: Array) -> float:
        """The units on the fitted line."""
        return float(self.lines.at(float(rates[0]))[0]) if self.lines else np.nan

    def notes(self) -> dict[str, float]:
        """The fitted change in traffic units per unit of rate."""
        return {"estimated_slope": float(self.lines.slopes[0]) if self.lines else np.nan}

    @property
    def memory(self) -> Array:
        """The centre, the line's height there, and the progress of the probe, which never rests."""
        units = self.lines.at(self.centre)[0] if self.lines else 0.0
        height = units / self.settings.prior_unit_slope
        progress = self.rounds_probed / self.settings.probe_rounds % 2
        return np.array([self.centre, height, self.centre * self.settings.probe * progress])

    @memory.setter
    def memory(self, values: Array) -> None:
        self.centre = float(values[0])
        if self.lines:
            units = values[1] * self.settings.prior_unit_slope
            self.lines.height = np.array([units, *self.lines.at(self.centre)[1:]])
            self.lines.rate = self.centre
