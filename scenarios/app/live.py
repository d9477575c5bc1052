"""What the dashboard steps: a scenario with the user's choices, or the reason that it fails."""

from functools import cache
from threading import RLock

import mesa
import numpy as np

from abm.model import MarketModel
from abm.shocks import Shock
from network.errors import InputError
from scenarios.app.controls import Choices, shown, with_choices
from scenarios.app.pictures import Pictures
from scenarios.presets import PRESETS
from scenarios.results import sentences
from scenarios.scenario import Scenario, load

_load_once = cache(load)  # for presets; a user's file may be edited between two resets


class LiveMarket(mesa.Model):
    """Wraps a `MarketModel`, so that settings which make none can still be shown and changed.

    `base` is the scenario as written, and `study` has the choices too. Play runs in a thread of
    its own, so whatever reads the model holds the `lock`.
    """

    def __init__(self, source: str = "paper", choices: Choices | None = None) -> None:
        super().__init__(rng=0)
        self.source, self.choices, self.lock = source, dict(choices or {}), RLock()
        self.base: Scenario | None = None
        self.study: Scenario | None = None
        self.inner: MarketModel | None = None
        self.pictures: Pictures | None = None
        self.error = ""
        try:
            self.base = _load_once(source) if source in PRESETS else load(source)
            self.study = with_choices(self.base, self.choices)
            self.inner = self.study.model()
            self.pictures = Pictures(self.study, self.inner)
        except InputError as error:
            self.error = str(error)

    def step(self) -> None:
        """Play a round. A market at rest plays on, so that it can still be shocked."""
        if self.inner:
            with self.lock:
                self.inner.step()

    def shock(self, kind: str, factor: float, label: str, zone: int | None = None) -> None:
        """Change the whole market, or the zone in one row of its table, from the next round on."""
        if model := self.inner:
            zones = None if zone is None else np.arange(len(model.market.providers.of_zone)) == zone
            with self.lock:
                model.shocks.append(
                    Shock(kind, model.round + 1, [factor], None, None, label, zones)
                )

    def value_of(self, key: str) -> str:
        """What a control shows: the user's choice, or else the setting in force."""
        scenario = self.study or self.base
        assert scenario
        if self.choices.get(key) or (key in self.choices and self.error):
            return self.choices[key]
        return shown(scenario.settings, key)

    @property
    def problem(self) -> str:
        """Why there is no market, or no equilibrium. Empty if all is well."""
        if self.study and self.inner and self.inner.observer.equilibrium.status == "infeasible":
            return sentences.infeasibility(
                self.study, self.inner.market, self.inner.observer.equilibrium
            )
        return self.error
