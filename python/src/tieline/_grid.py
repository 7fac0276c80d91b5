"""Grids from files and from tables."""

from __future__ import annotations

import functools
import os
from typing import Any

import numpy as np
import pandas as pd

from ._java import InputError, bridge, calling, java, join, path, split
from ._memory import rows

File = str | os.PathLike[str]
KINDS = ("load", "generator", "reference", "passive", "internal", "isolated")

# Each table's columns with their defaults, in the order that Java takes them. One without a default is required.
BUS_NUMBERS = {"base_kv": 0, "va_deg": 0, "p": 0, "q": 0, "g": 0, "b": 0}
BRANCH_NUMBERS = {
    "from_bus": None, "to_bus": None, "r": None, "x": None, "g_from": 0, "b_from": 0, "g_to": 0, "b_to": 0,
    "ratio": 1, "shift_deg": 0, "in_service": 1,
}


def read_options(said: Any, encoding: str | None, decimal: str | None = None) -> Any:
    options = java("io.ReadOptions").defaults().withWarnings(said)
    if encoding is not None:
        options = options.withEncoding(java("java.nio.charset.Charset").forName(encoding))
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    return options if decimal is None else options.withDecimalMark(decimal)


class Grid:
    """A network: a file in any format that Tieline reads, or one of ieee14, ieee118, ieee300 and paper4200."""

    def __init__(self, source: File, *, encoding: str | None = None) -> None:
        with calling() as said:
            files = java("io.GridFiles")
            built_in = isinstance(source, str) and files.BUILT_IN.contains(source)
            self._network = files.builtIn(source) if built_in else files.read(path(source), read_options(said, encoding))

    @classmethod
    def _of(cls, network: Any) -> Grid:
        grid = cls.__new__(cls)
        grid._network = network
        return grid

    @classmethod
    def from_tables(cls, buses: pd.DataFrame, branches: pd.DataFrame, base_mva: float = 100) -> Grid:
        """From tables in per unit, whose indices are the ids.

        Buses may have `kind` (load, generator, reference, passive, internal or isolated), `base_kv`, a reference's `va_deg`, an
        injection `p` and `q` for pseudo-measurements, and a shunt `g` and `b`. Branches have `from_bus`, `to_bus`, `r` and `x`,
        and may have the shunts `g_from`, `b_from`, `g_to` and `b_to`, `ratio` and `shift_deg` at the from end, and `in_service`.
        """
        kinds = buses["kind"] if "kind" in buses else pd.Series("load", buses.index)
        _refuse("bus", ~kinds.isin(KINDS), f"its kind is none of {', '.join(KINDS)}")
        _refuse("bus", pd.Series(buses.index.duplicated(), buses.index), "it is there twice")
        ends = {end: buses.index.get_indexer(branches[end]) for end in ("from_bus", "to_bus") if end in branches}
        for end, numbers in ends.items():
            _refuse("branch", pd.Series(numbers < 0, branches.index), f"its {end} is not in the index of the buses")
        bus_numbers = _numbers("bus", buses.drop(columns="kind", errors="ignore"), BUS_NUMBERS)
        branch_numbers = _numbers("branch", branches.assign(**ends), BRANCH_NUMBERS)
        with calling():
            return cls._of(bridge("Tables").of(
                base_mva, join(buses.index), join(kinds), rows([bus_numbers]), join(branches.index), rows([branch_numbers])
            ))

    @functools.cached_property
    def buses(self) -> pd.Index:
        """Their ids, in the order of results."""
        return pd.Index(split(bridge("Tables").busIds(self._network)), name="bus")

    @functools.cached_property
    def branches(self) -> pd.Index:
        """Their ids, with those out of service."""
        return pd.Index(split(bridge("Tables").branchIds(self._network)), name="branch")

    @property
    def base_mva(self) -> float:
        return float(self._network.baseMva())

    def __repr__(self) -> str:
        return f"<Grid of {len(self.buses):,} buses and {len(self.branches):,} branches>"


def _refuse(kind: str, wrong: pd.Series, cause: str) -> None:
    if wrong.any():
        raise InputError(f"{kind} {wrong.index[wrong][0]}: {cause}. Correct its row.")


def _numbers(kind: str, table: pd.DataFrame, defaults: dict[str, Any]) -> np.ndarray[Any, np.dtype[np.float64]]:
    unknown = [column for column in table.columns if column not in defaults]
    lacking = [column for column, default in defaults.items() if default is None and column not in table]
    if unknown or lacking:
        cause = f"the unknown column {unknown[0]!r}" if unknown else f"no column {lacking[0]!r}"
        raise InputError(f"the {kind} table has {cause}. Its numbers are {', '.join(defaults)}.")
    whole = table.assign(**{column: default for column, default in defaults.items() if column not in table})
    return np.ascontiguousarray(whole[list(defaults)].to_numpy(np.float64))
