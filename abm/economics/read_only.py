"""Arrays that cannot be changed in place, so that no agent alters the market by accident."""

from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, Self, TypeVar

import numpy as np

from network.arrays import Array

T = TypeVar("T")


def read_only(value: T) -> T:
    """Lock a value against writing if it is an array, and return it."""
    if isinstance(value, np.ndarray):
        value.setflags(write=False)
    return value


class ReadOnly:
    """A base for frozen dataclasses, which locks each of their array fields."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            read_only(value)

    def __deepcopy__(self, _memo: object) -> Self:
        return self  # What cannot change needs no copy.


def cached_array(method: Callable[[Any], Array]) -> "cached_property[Array]":
    """A cached property whose array is locked."""
    return cached_property(wraps(method)(lambda self: read_only(method(self))))
