"""Section 9 of the paper: a linear objective under linear matrix inequalities [76–91]."""

from collections.abc import Sequence

import numpy as np

from abm.solvers.ellipsoid import Cut, Oracle
from network.arrays import Array


def lmi_oracle(cost: Array, inequalities: Sequence[Array]) -> Oracle:
    """The cutting-plane oracle for minimising cost·z, with M₀ + Σ zᵢMᵢ ⪰ 0 for each inequality.

    An inequality has shape (variables + 1, k, k). Where one fails, the eigenvector u of its lowest
    eigenvalue gives the cut −uᵀMᵢu of [89], and that eigenvalue gives its depth.
    """

    def oracle(point: Array) -> Cut:
        for matrices in inequalities:
            values, vectors = np.linalg.eigh(matrices[0] + matrices[1:].T @ point)
            if values[0] < 0:
                witness = vectors[:, 0]
                return Cut(-(matrices[1:] @ witness @ witness), float(-values[0]), False)
        return Cut(cost, float(cost @ point), True)

    return oracle


def quadratic_as_lmi(square: Array, linear: Array, constant: float) -> Array:
    """Write zᵀNz + M·z + c ≥ 0 as the Schur complement [[I, Cz], [(Cz)ᵀ, M·z + c]] ⪰ 0.

    That needs N = −CᵀC, so it raises ValueError unless the quadratic is concave.
    """
    values, vectors = np.linalg.eigh(-(square + square.T) / 2)
    noise = 1e-12 * np.abs(values).max()
    if values[0] < -noise:
        raise ValueError("the quadratic is not concave, so no matrix inequality describes it")
    root = (vectors * np.sqrt(np.abs(values)))[:, values > noise]
    rank = root.shape[1]
    matrices = np.zeros((len(linear) + 1, rank + 1, rank + 1))
    matrices[0] = np.diag([*np.ones(rank), constant])
    matrices[1:, :rank, rank] = matrices[1:, rank, :rank] = root
    matrices[1:, rank, rank] = linear
    return matrices
