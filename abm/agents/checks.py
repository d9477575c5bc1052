"""Check what users' own agents hand back, so that a mistake is named where it is made."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from network.arrays import Array
from network.errors import InputError


def checked_numbers(
    given: Any, shape: tuple[int, ...], what: str, number: int, route_names: Sequence[str]
) -> Array:
    """A copy of `given` in this shape, whose last axis is the routes. None may be negative."""
    try:
        values = np.broadcast_to(np.asarray(given, dtype=float), shape).copy()
    except (TypeError, ValueError):
        found = f"the shape {given.shape}" if hasattr(given, "shape") else repr(given)[:60]
        raise InputError(
            f"{what} in round {number} have {found}. Give one number, or an array of the shape"
            f" {shape}."
        ) from None
    if len(wrong := np.argwhere(~(np.isfinite(values) & (values >= 0)))):
        raise InputError(
            f"{what} in round {number} are {values[tuple(wrong[0])]:g} on"
            f" {route_names[wrong[0][-1]]}. Give finite numbers of zero or more."
        )
    return values


def memory_of(agent: Any) -> Array:
    """A flat copy of an agent's `memory`."""
    try:
        return np.array(agent.memory, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError(
            f"{type(agent).__name__}.memory must be a number or an array of numbers. Keep anything"
            " else under another name."
        ) from None


def set_memory(agent: Any, values: Array) -> None:
    """Undo `memory_of`, keeping the memory's shape."""
    if values.size:
        shaped = values.reshape(np.shape(agent.memory))
        agent.memory = shaped.copy() if isinstance(agent.memory, np.ndarray) else shaped.tolist()
