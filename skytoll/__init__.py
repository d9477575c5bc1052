"""Simulate how air traffic service charges ripple through an air transport market.

This is the public interface. It has the names of the `scenarios` package, and `skytoll.figures`.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

_found = find_spec("scenarios")
if _found and _found.origin and Path(_found.origin).parent.parent != Path(__file__).parent.parent:
    raise ImportError(
        f"{_found.origin} hides skytoll's own package 'scenarios', since Python finds it first."
        " Rename it, or run from another folder."
    )

import scenarios  # noqa: E402

if TYPE_CHECKING:
    from scenarios import *  # noqa: F403
else:
    __all__ = scenarios.__all__


def __getattr__(name: str) -> Any:
    if name == "figures":  # It loads Matplotlib, so it waits until it is wanted.
        return import_module("skytoll.figures")
    if name in scenarios.__all__:
        return getattr(scenarios, name)
    raise AttributeError(f"module 'skytoll' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*scenarios.__all__, "figures"]
