"""What a batch gives."""

from __future__ import annotations

import html
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._grid import Grid
from ._java import bridge, split
from ._memory import Floats, rows

Phasors = NDArray[np.complex128]
FRAME_COLUMNS = ["status", "iterations", "objective", "bad_count", "chi_square", "degrees_of_freedom", "p_value", "notes"]
BAD_COLUMNS = ["frame", "id", "value", "estimate", "residual_sigmas", "indistinguishable_from"]
TAP_COLUMNS = ["frame", "branch", "ratio", "shift_deg", "ratio_std", "shift_std_deg"]


@dataclass(repr=False, eq=False)
class Result:
    """Arrays have a row for each frame, and what cannot be estimated is NaN. Tables have the columns of the result files."""

    grid: Grid
    #: (frames, buses), in per unit.
    voltages: Phasors
    #: By frame's label: status, iterations, objective, chi-square and notes.
    frames: pd.DataFrame
    #: The readings that are judged bad, in the measurement file's units.
    bad: pd.DataFrame
    #: The transformers that have a sigma.
    taps: pd.DataFrame
    #: The causes, the most significant first; None without a diagnosis.
    findings: pd.DataFrame | None = None
    _extras: dict[str, NDArray[Any]] = field(default_factory=dict)

    @property
    def status(self) -> NDArray[np.str_]:
        """For each frame: ok, unobservable or not_converged."""
        return np.asarray(self.frames["status"], dtype=np.str_)

    @property
    def notes(self) -> NDArray[np.str_]:
        """For each frame: words such as implausible or uncertain, with semicolons between."""
        return np.asarray(self.frames["notes"], dtype=np.str_)

    @property
    def ok(self) -> NDArray[np.bool_]:
        """For each frame: whether its status is ok, and it is plausible."""
        return np.asarray((self.frames["status"] == "ok") & ~self.frames["notes"].str.contains("implausible"), dtype=bool)

    @property
    def vm(self) -> pd.DataFrame:
        """The magnitudes, by frame and bus."""
        return pd.DataFrame(np.abs(self.voltages), self.frames.index, self.grid.buses)

    @property
    def va(self) -> pd.DataFrame:
        """The angles in degrees."""
        return pd.DataFrame(np.angle(self.voltages, deg=True), self.frames.index, self.grid.buses)

    @property
    def flows(self) -> Phasors:
        """(frames, branches, 2): MW + j Mvar into each branch, at its from end and at its to end."""
        return self._extra("flows")

    @property
    def currents(self) -> Phasors:
        """The same for the currents, in per unit."""
        return self._extra("currents")

    @property
    def injections(self) -> Phasors:
        """(frames, buses): generation less load, in MW + j Mvar."""
        return self._extra("injections")

    @property
    def deviations(self) -> Floats:
        """(frames, buses, 2): the standard deviations of the magnitude in per unit, and of the angle in degrees."""
        return self._extra("deviations")

    @property
    def fitted(self) -> Floats:
        """(frames, measurements): what each should read, in its own unit."""
        return self._extra("fitted")

    def _extra(self, name: str) -> NDArray[Any]:
        if name not in self._extras:
            raise AttributeError(f"this result has no {name}: ask for them with extras=[{name!r}]")
        return self._extras[name]

    def _summary(self) -> str:
        counts = [f"{count:,} {status}" for status, count in self.frames["status"].value_counts().items() if count]
        implausible = int(self.frames["notes"].str.contains("implausible").sum())
        counts += [f"{implausible:,} implausible"] if implausible else []
        causes = "" if self.findings is None else f"; findings: {len(self.findings):,}"
        return f"{len(self.grid.buses):,} buses; frames: {', '.join(counts) or 'none'}; bad readings: {len(self.bad):,}{causes}"

    def __repr__(self) -> str:
        return f"<Result of {self._summary()}>"

    def _repr_html_(self) -> str:
        worst = self.bad.loc[self.bad["residual_sigmas"].abs().nlargest(10).index]
        tables = {"Findings": self.findings, "Frames": self.frames, "The worst readings": worst}
        return f"<p><b>Estimate of {html.escape(self._summary())}</b></p>" + "".join(
            f"<p>{title}</p>{table.to_html(max_rows=10)}" for title, table in tables.items() if table is not None and len(table)
        )


class Collector:
    """The arrays of a result while Java fills them."""

    def __init__(self, grid: Grid, layout: Any, ids: pd.Index, labels: pd.Index, extras: Collection[str]) -> None:
        self.grid, self.ids, self.labels = grid, ids, labels
        buses, ends = len(grid.buses), (len(grid.branches), 2)
        optional: dict[str, tuple[tuple[int, ...], type]] = {
            "flows": (ends, complex), "currents": (ends, complex), "injections": ((buses,), complex),
            "deviations": ((buses, 2), float), "fitted": ((len(ids),), float),
        }
        extras = [extras] if isinstance(extras, str) else extras
        if not set(extras) <= set(optional):
            raise ValueError(f"extras cannot be {sorted(set(extras) - set(optional))}: choose from {', '.join(optional)}")
        shapes = {name: optional[name] for name in extras}
        shapes |= {"frames": ((len(FRAME_COLUMNS),), float), "voltages": ((buses,), complex)}
        self.arrays: dict[str, NDArray[Any]] = {
            name: np.empty((len(labels), *shape), kind) for name, (shape, kind) in shapes.items()
        }
        self.bad: list[Floats] = []
        self.java = bridge("Results")(layout)
        for name, array in self.arrays.items():
            if array.size:
                self.java.want(name, rows([array]))

    def take_bad(self) -> None:
        self.bad.append(np.array(self.java.takeBad(), np.float64))

    def result(self, findings: pd.DataFrame | None = None) -> Result:
        self.take_bad()
        words = pd.Index(split(self.java.words.take()), dtype=object)
        frames = _table(self.arrays.pop("frames"), FRAME_COLUMNS, status=words, notes=words).set_axis(self.labels)
        frames = frames.astype({"iterations": int, "bad_count": int, "degrees_of_freedom": int})
        bad = _table(np.concatenate(self.bad), BAD_COLUMNS, frame=self.labels, id=self.ids, indistinguishable_from=words)
        taps = _table(np.array(self.java.takeTaps(), np.float64), TAP_COLUMNS, frame=self.labels, branch=self.grid.branches)
        return Result(self.grid, self.arrays.pop("voltages"), frames, bad, taps, findings, self.arrays)


def _table(numbers: Floats, columns: list[str], **meanings: pd.Index) -> pd.DataFrame:
    """Some columns hold places in an index."""
    table = pd.DataFrame(numbers.reshape(-1, len(columns)), columns=columns)
    return table.assign(**{name: index.to_flat_index().take(table[name].to_numpy(np.intp)) for name, index in meanings.items()})


def findings_table(findings: Any, batch: Any, labels: pd.Index) -> pd.DataFrame:
    columns = [
        "cause", "subject", "first_frame", "last_frame", "size", "size_std", "misfit", "applied", "indistinguishable_from",
        "detail", "description",
    ]
    return pd.DataFrame(
        [
            (
                str(each.cause()), str(each.subject()), labels[int(each.firstFrame())], labels[int(each.lastFrame())],
                each.size() / batch.unitOf(each), float(each.sizeStd()), float(each.misfit()), bool(each.applied()),
                [(str(rival.cause()), str(rival.subject())) for rival in each.indistinguishableFrom()],
                str(each.detail()), str(each.toString()),
            )
            for each in findings
        ],
        columns=columns,
    )
