"""Load a scenario, and solve or run it."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from os import PathLike
from typing import TYPE_CHECKING, Any

from abm.agents.policies.policy import Policy
from abm.solvers.solve import solve
from network.errors import InputError
from scenarios.assembly import Assembly
from scenarios.dynamics import build_policy
from scenarios.recipe import Recipe
from scenarios.results import Equilibrium, Run, notebook_html

if TYPE_CHECKING:
    from abm.model import MarketModel


class Scenario(Assembly):
    """A market and the rules that it is played by. `load` makes one."""

    def changed(self, overrides: Mapping[str, Any]) -> "Scenario":
        """A what-if: this scenario with some dotted keys set. The tables are not read again."""
        return Scenario(self.what_if(overrides))

    def solve(self) -> Equilibrium:
        """Solve the provider's problem in the market before any shock."""
        return Equilibrium(self, self.market, solve(self.market))

    def model(self, seed: int | None = None, *, policy: Policy | None = None) -> "MarketModel":
        """The Mesa model after round 0, to step by hand. A `policy` is copied before use."""
        from scenarios.playing import build_model  # Mesa is slow to load, and only runs need it.

        scenario = self._with_run(None, seed)
        return build_model(scenario, scenario._policy(policy))

    def run(
        self,
        rounds: int | None = None,
        seed: int | None = None,
        *,
        policy: Policy | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> Run:
        """Play until the market is at rest, or for at most `rounds` after round 0.

        `progress` is called with the rounds played and the most that may be.
        """
        from scenarios.playing import play

        scenario = self._with_run(rounds, seed)
        return play(scenario, scenario._policy(policy), policy is not None, progress)

    def _with_run(self, rounds: int | None, seed: int | None) -> "Scenario":
        given = {"run.rounds": rounds, "run.seed": seed}
        overrides = {key: value for key, value in given.items() if value is not None}
        return self.changed(overrides) if overrides else self

    def _policy(self, own: Policy | None) -> Policy:
        if own is None:
            return build_policy(self.settings, self.market, self.initial_rates)
        if not isinstance(own, Policy):
            raise InputError(
                f"policy is {own!r}. Pass an instance of a subclass of scenarios.Policy."
            )
        return deepcopy(own)

    def __repr__(self) -> str:
        return f"<Scenario {self.name}: {self.market.size:,} routes, {self.settings.ats.ownership}>"

    def _repr_html_(self) -> str:
        return notebook_html([f"{self.title}: {self.market.size:,} routes."], self.routes.head(10))


def load(
    source: str | PathLike[str] | Scenario, overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Load a scenario file, a folder that holds `scenario.toml`, or a preset by name.

    `overrides` sets dotted keys, as in {"ats.ownership": "private"}.
    """
    if isinstance(source, Scenario):
        return source.changed(overrides) if overrides else source
    scenario = Scenario(Recipe.find(source).changed(overrides or {}))
    if "demand_slope" not in scenario.tables.routes:
        for key, today in (("tax.domestic", "tax"), ("airlines.competitors", "competitors")):
            if key in (overrides or {}) and getattr(scenario.settings.calibration, today) is None:
                scenario.warnings.append(
                    f"The new {key} is taken as today's, and costs are calibrated to it. To see "
                    f"what a change does, set calibration.{today} to today's value."
                )
    return scenario
