"""Many steps of a time series in one batch."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._frames import in_memory
from ._problem import Problem


@dataclass(repr=False, eq=False)
class TimeSeries:
    """Tables have a row for each step, and the net's own indices."""

    #: By bus; NaN where there is no estimate.
    vm_pu: pd.DataFrame
    va_degree: pd.DataFrame
    #: Each step's status, iterations, objective, chi-square and notes.
    steps: pd.DataFrame
    #: The measurements that are judged bad, by step.
    bad: pd.DataFrame
    #: The causes, by element_type and element; None without a diagnosis.
    findings: pd.DataFrame | None
    #: Into each element_type and element at each side; None without `flows`.
    p_mw: pd.DataFrame | None
    q_mvar: pd.DataFrame | None
    _html: str

    def __repr__(self) -> str:
        return f"<TimeSeries of {len(self.steps):,} steps, of which {(self.steps['status'] == 'ok').sum():,} are ok>"

    def _repr_html_(self) -> str:
        return self._html


def estimate_series(
    net: Any, values: pd.DataFrame | ArrayLike, algorithm: str = "huber", *,
    zero_injection: str | Iterable[int] | None = "aux_bus", fuse_buses_with_bb_switch: str | Iterable[int] | None = "all",
    flows: bool = False, diagnose: bool = False, correct: bool = False, progress: bool | None = None, **options: Any,
) -> TimeSeries:
    """Estimates each row of `values`, whose columns are the index of net.measurement, in its units; NaN is missing.

    The net's switches, taps and sigmas hold for all steps, and its result tables stay as they are.
    """
    problem = Problem(net, algorithm, zero_injection, fuse_buses_with_bb_switch, options)
    network = problem.network
    given, steps = in_memory(values, net.measurement.index.astype(str))
    frames = pd.DataFrame(problem.meters.frames(given), steps, problem.estimator.ids)
    extras = ["flows"] if flows else []
    result = problem.estimator.estimate(frames, extras=extras, diagnose=diagnose, correct=correct, progress=progress)

    def by_bus(table: pd.DataFrame) -> pd.DataFrame:
        supplied = table.iloc[:, network.number_of.to_numpy()].set_axis(network.number_of.index, axis=1)
        return supplied.reindex(columns=net.bus.index)

    def by_side(part: Any) -> pd.DataFrame | None:
        sides = network.sides().sort_index()
        branch, end = np.divmod(sides.to_numpy(), 2)
        return pd.DataFrame(part(result.flows)[:, branch, end], steps, sides.index) if flows else None

    return TimeSeries(
        by_bus(result.vm), by_bus(result.va), result.frames, problem.bad(result).rename(columns={"frame": "step"}),
        problem.findings(result), by_side(np.real), by_side(np.imag), result._repr_html_(),
    )
