"""Simulate how air traffic service charges ripple through an air transport market.

The names in `__all__`, with those of `scenarios.figures`, are skytoll's public interface. Each
is imported on first use, so that `skytoll --help` need not load the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from abm.agents.policies.policy import Policy
    from network.errors import InputError
    from scenarios.comparison import Comparison, compare
    from scenarios.importing import import_network
    from scenarios.results import Equilibrium, Run
    from scenarios.saving import load_run, save_run
    from scenarios.scenario import Scenario, load
    from scenarios.sweeps.running import sweep

__all__ = [
    "Comparison",
    "Equilibrium",
    "InputError",
    "Policy",
    "Run",
    "Scenario",
    "compare",
    "import_network",
    "load",
    "load_run",
    "save_run",
    "sweep",
]

_MODULES = {
    "abm.agents.policies.policy": ("Policy",),
    "network.errors": ("InputError",),
    "scenarios.comparison": ("Comparison", "compare"),
    "scenarios.importing": ("import_network",),
    "scenarios.results": ("Equilibrium", "Run"),
    "scenarios.saving": ("load_run", "save_run"),
    "scenarios.scenario": ("Scenario", "load"),
    "scenarios.sweeps.running": ("sweep",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'scenarios' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
