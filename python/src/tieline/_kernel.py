"""The kernel's solvers, for a matrix of your own."""

from __future__ import annotations

import threading
from typing import Any, NamedTuple

import jpype
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._java import bridge, calling, java
from ._memory import Floats, matrix, rows, wait


def _sparse(h: Any) -> Any:
    if not hasattr(h, "tocsr") or np.iscomplexobj(h):
        raise ValueError("H must be a real SciPy sparse matrix; write a complex entry a + jb as the block [[a, -b], [b, a]]")
    csr = h.tocsr()
    return java("kernel.SparseMatrix").ofRows(
        csr.shape[1], csr.indptr.astype(np.int32), csr.indices.astype(np.int32), csr.data.astype(np.float64)
    )


def _vector(values: ArrayLike, length: int, what: str) -> Floats:
    """One number stands for all."""
    if np.shape(values) not in ((), (length,)):
        raise ValueError(f"{what} must be one number or {length}, not of the shape {np.shape(values)}")
    return np.full(length, values, np.float64)


class GainFactor:
    """The sparse Cholesky factor of G = HᵀWH + D. The pattern is analysed once, for any weights W and diagonal D."""

    def __init__(self, h: Any, weights: ArrayLike = 1, diagonal: ArrayLike = 0) -> None:
        self._turn = threading.Lock()
        with calling():
            self._java = java("kernel.GainAnalysis").of(_sparse(h)).newFactor()
        self.shape: tuple[int, int] = h.shape
        self.refactor(weights, diagonal)

    def refactor(self, weights: ArrayLike = 1, diagonal: ArrayLike = 0) -> None:
        """Raises `numpy.linalg.LinAlgError` if G is singular."""
        with self._turn, calling():
            height, width = self.shape
            if not self._java.factor(_vector(weights, height, "weights"), 1.0, _vector(diagonal, width, "diagonal")):
                column = self._java.singularColumn()
                raise np.linalg.LinAlgError(f"G is singular at column {column}" if column >= 0 else "G is too ill-conditioned")

    def solve(self, b: ArrayLike) -> Floats:
        """G⁻¹b."""
        with self._turn, calling():
            x = jpype.JArray(jpype.JDouble)(_vector(b, self.shape[1], "b"))
            self._java.solve(x, x)
            return np.array(x, np.float64)

    def least_squares(self, z: ArrayLike, *, progress: bool | None = None) -> Floats:
        """G⁻¹HᵀWz, for one frame z, or for an array with a frame in each row."""
        frames = matrix(z, self.shape[0], "z")
        states = np.empty((len(frames), self.shape[1]))
        with self._turn, calling():
            wait(bridge("Regressions").leastSquares(self._java, rows([frames]), rows([states])), len(frames), "solving", progress)
        return states[0] if np.ndim(z) == 1 else states


class HuberFit(NamedTuple):
    """Each array has a row, or a value, for each frame."""

    #: NaN where the readings do not determine one.
    states: Floats
    converged: NDArray[np.bool_]
    objective: Floats


def huber(
    h: Any, z: ArrayLike, sigmas: ArrayLike = 1, *, huber_lambda: float = 1.34, tolerance: float = 1e-6,
    progress: bool | None = None,
) -> HuberFit:
    """Huber's estimate of x from z = Hx + noise + outliers, for one frame or for a frame in each row. NaN is missing."""
    with calling():
        sparse = _sparse(h)
        regression = java("kernel.HuberRegression").of(sparse, _vector(sigmas, h.shape[0], "sigmas"), huber_lambda, tolerance)
        frames = matrix(z, h.shape[0], "z")
        states, ends = np.empty((len(frames), h.shape[1])), np.empty((len(frames), 2))
        job = bridge("Regressions").huber(regression, rows([frames]), rows([states]), rows([ends]))
        wait(job, len(frames), "solving", progress)
    return HuberFit(states, ends[:, 0] != 0, ends[:, 1].copy())
