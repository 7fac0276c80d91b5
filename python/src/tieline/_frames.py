"""Brings frames, however they are given, into blocks of rows in the measurement file's order and units."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._grid import File
from ._java import InputError, java, path, split, warn
from ._memory import Floats, matrix, rows

Given = ArrayLike | pd.DataFrame | pd.Series | File | None

# A file is read in blocks of so many values, between which Python hears Ctrl-C.
BLOCK_VALUES = 1 << 21
SHOWN = 5


def in_memory(frames: Any, ids: pd.Index) -> tuple[Floats, pd.Index]:
    """The values, and the frames' labels."""
    if isinstance(frames, pd.Series):
        frames = frames.to_frame(0 if frames.name is None else frames.name).T
    if not isinstance(frames, pd.DataFrame):
        values = matrix(frames, len(ids), "frames")
        return values, pd.RangeIndex(len(values))
    names = frames.columns.astype(str)
    if names.has_duplicates or not names.isin(ids).any():
        cause = f"has the column {names[names.duplicated()][0]!r} twice" if names.has_duplicates else "names no measurement"
        raise InputError(f"the table of frames {cause}. Give each measurement one column, named by its id, such as {ids[0]!r}.")
    unmatched = {
        "columns that name no measurement are passed over": names[~names.isin(ids)],
        "measurements without a column are missing": ids[~ids.isin(names)],
    }
    for what, which in unmatched.items():
        if len(which):
            warn(f"{what}: {', '.join(which[:SHOWN])}" + (f" and {len(which) - SHOWN} more" if len(which) > SHOWN else ""))
    table = frames if names.equals(ids) else frames.set_axis(names, axis=1).reindex(columns=ids)
    return matrix(table.to_numpy(np.float64, na_value=np.nan), len(ids), "frames"), frames.index


def is_file(frames: object) -> bool:
    return isinstance(frames, (str, os.PathLike))


def from_file(file: Any, measurements: Any, layout: Any, width: int, options: Any) -> tuple[list[Floats], pd.Index]:
    blocks: list[Floats] = []
    labels: list[str] = []
    with java("io.Frames").open(path(file), measurements, options) as reader:
        while not blocks or reader.hasNext():
            block = np.empty((1 + BLOCK_VALUES // width, width))
            read = split(layout.read(reader, rows([block])))
            blocks.append(block[:len(read)])
            labels += read
    return blocks, pd.Index(labels)
