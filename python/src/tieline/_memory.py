"""Lends NumPy's memory to Java, and waits for the jobs that work on it."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import jpype.nio
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._java import bridge

Floats = NDArray[np.float64]

# A Java buffer holds under 2 GB.
BLOCK_BYTES = 1 << 30
POLL_MILLISECONDS = 100
QUIET_SECONDS = 1


def matrix(values: ArrayLike, width: int, what: str) -> Floats:
    """One row or several, as doubles in C's order; a copy only if they are not. What is masked is NaN."""
    if np.iscomplexobj(values):
        raise ValueError(f"{what} must be real: give a phasor as two values")
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    array = np.require(values, np.float64, ["C", "A"])
    if array.ndim not in (1, 2) or array.shape[-1] != width:
        turned = "; transpose it" if array.ndim == 2 and array.shape[0] == width else ""
        raise ValueError(f"{what} must have the shape (frames, {width}) or ({width},), not {array.shape}{turned}")
    return array.reshape(-1, width)


def rows(blocks: Sequence[NDArray[Any]]) -> Any:
    """Java's view of arrays with rows of one length. The caller keeps them alive for as long as Java works on them."""
    width = int(np.prod(blocks[0].shape[1:])) * blocks[0].itemsize // 8
    step = max(1, BLOCK_BYTES // max(1, 8 * width))
    pieces = [block[first:first + step] for block in blocks if width for first in range(0, len(block), step)]
    maker = bridge("Rows")
    # JPype takes only memory that may be written, though Java only reads the caller's own.
    writable = [(ctypes.c_char * piece.nbytes).from_address(piece.ctypes.data) for piece in pieces]
    buffers = list(map(jpype.nio.convertToDirectBuffer, writable))
    return maker(jpype.JArray(jpype.JClass("java.nio.ByteBuffer"))(buffers), width)


def wait(job: Any, frames: int, label: str, progress: bool | None, meanwhile: Callable[[], None] = lambda: None) -> None:
    """Until a job ends, or Ctrl-C ends it. Progress shows after a second; by default, in a terminal or a notebook."""
    try:
        if job.ends(POLL_MILLISECONDS):
            return
        from tqdm.auto import tqdm

        hidden = None if progress is None else not progress
        with tqdm(desc=label, total=frames, unit="frame", delay=QUIET_SECONDS, leave=False, disable=hidden) as bar:
            while not job.ends(POLL_MILLISECONDS):
                bar.update(job.done() - bar.n)
                meanwhile()
    finally:
        job.stop()
