"""Arithmetic on many quadratics at once, held as arrays of shape (3, n) with the constant first."""

from typing import Any

import numpy as np

from network.arrays import Array


def evaluate(polynomial: Any, x: Any) -> Any:
    """c₀ + c₁x + c₂x², for arrays or plain numbers."""
    return polynomial[0] + x * (polynomial[1] + x * polynomial[2])


def highest(polynomial: Array, start: Array | float, end: Array | float) -> Array:
    """The maximum of each quadratic, concave or not, over its interval [start, end]."""
    stationary = np.full(polynomial.shape[1:], end)
    np.divide(polynomial[1], -2 * polynomial[2], out=stationary, where=polynomial[2] < 0)
    inside = evaluate(polynomial, np.clip(stationary, start, end))
    best: Array = np.maximum(inside, evaluate(polynomial, start))
    return best


def substitute(polynomial: Array, offset: Array, slope: Array) -> Array:
    """The coefficients in z of a quadratic in x, where x = offset + slope·z."""
    linear = slope * (polynomial[1] + 2 * polynomial[2] * offset)
    return np.array([evaluate(polynomial, offset), linear, polynomial[2] * slope * slope])


def times_x(polynomial: Array) -> Array:
    """Multiply polynomials by x. Their square terms must be zero."""
    return polynomial[[2, 0, 1]]


def suffix_sums(terms: Array) -> Array:
    """Along the last axis, the sum of each entry and all that follow it."""
    return terms[..., ::-1].cumsum(axis=-1)[..., ::-1]
