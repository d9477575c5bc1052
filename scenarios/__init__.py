"""Simulate how air traffic service charges ripple through an air transport market.

The names in `__all__`, with those of `scenarios.figures`, are the public interface, which
`import skytoll` also gives. Each is imported on first use, so that `skytoll --help` is quick.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

for _spec in map(find_spec, ("network", "abm")):
    if _spec and _spec.origin and Path(_spec.origin).parent.parent != Path(__file__).parent.parent:
        raise ImportError(
            f"{_spec.origin} hides skytoll's own package {_spec.name!r}, since Python finds it"
            " first. Rename it, or run from another folder."
        )

if TYPE_CHECKING:
    from abm.agents.airline import Airline
    from abm.agents.airline_view import Plan
    from abm.agents.passengers import Passengers
    from abm.agents.policies.policy import Policy
    from network.errors import InputError
    from scenarios.results.comparison import Comparison
    from scenarios.results.equilibrium import Equilibrium
    from scenarios.results.run import Run
    from scenarios.scenario import Scenario, load
    from scenarios.storage.runs import load_run, save_run
    from scenarios.studies.comparing import compare
    from scenarios.studies.from_data import import_network
    from scenarios.studies.sensitivity import sensitivity
    from scenarios.studies.sweeps.running import sweep

__all__ = [
    "Airline",
    "Comparison",
    "Equilibrium",
    "InputError",
    "Passengers",
    "Plan",
    "Policy",
    "Run",
    "Scenario",
    "compare",
    "import_network",
    "load",
    "load_run",
    "save_run",
    "sensitivity",
    "sweep",
]

_MODULES = {
    "abm.agents.airline": ("Airline",),
    "abm.agents.airline_view": ("Plan",),
    "abm.agents.passengers": ("Passengers",),
    "abm.agents.policies.policy": ("Policy",),
    "network.errors": ("InputError",),
    "scenarios.results.comparison": ("Comparison",),
    "scenarios.studies.comparing": ("compare",),
    "scenarios.studies.from_data": ("import_network",),
    "scenarios.results.equilibrium": ("Equilibrium",),
    "scenarios.results.run": ("Run",),
    "scenarios.storage.runs": ("load_run", "save_run"),
    "scenarios.scenario": ("Scenario", "load"),
    "scenarios.studies.sensitivity": ("sensitivity",),
    "scenarios.studies.sweeps.running": ("sweep",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'scenarios' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
