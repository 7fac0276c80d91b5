"""An estimator for batches, and a tracker for frames as they arrive."""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _frames
from ._grid import File, Grid, read_options
from ._java import InputError, bridge, calling, java, path, split, warn
from ._memory import Floats, rows, wait
from ._result import Collector, Phasors, Result, findings_table

METHODS = ("huber", "wls", "lav", "lnr", "reweighted")


class Estimator:
    """A grid and its meters, prepared once for any number of frames. Threads may share it.

    `measurements` is a measurement file, a table with that file's columns, or "grid" for those in the grid's own file. The other
    arguments are the options of `tieline estimate`; `huber_lambda` is its --lambda, and `zero_injection` may list buses' ids.
    `updates` is a batch of power-grid-model's for its grid's own sensors, which `estimate` then takes for its frames.
    """

    def __init__(
        self, grid: Grid | File, measurements: pd.DataFrame | File, *, method: str = "huber",
        zero_injection: File | Iterable[object] | None = None, model: str = "ac", pseudo: float | None = None,
        limits: File | None = None, areas: File | int | None = None, huber_lambda: float | None = None,
        bad_threshold: float | None = None, tolerance: float | None = None, max_iterations: int | None = None,
        threads: int | None = None, encoding: str | None = None, decimal: str | None = None, updates: File | None = None,
    ) -> None:
        if method not in METHODS or model not in ("ac", "dc"):
            raise ValueError(f"method is one of {', '.join(METHODS)}, and model is ac or dc; not {method!r} and {model!r}")
        self._text = (encoding, decimal)
        self._updates = updates
        self._reviewed = False
        self._measurements = self._read(grid, measurements)
        network = self._measurements.network()
        self.grid = grid if isinstance(grid, Grid) else Grid._of(network)
        self._layout = bridge("Layout")(self._measurements)
        #: The measurements' ids, in the order of a frame's values.
        self.ids = pd.Index(split(self._layout.ids()), name="id")
        choices = {
            "withLambda": huber_lambda, "withBadThreshold": bad_threshold, "withTolerance": tolerance,
            "withMaxIterations": max_iterations, "withThreads": threads,
        }
        with calling() as said:
            options = read_options(said, *self._text)
            settings = java("estimator.Settings").defaults().withMethod(java("estimator.Method").valueOf(method.upper()))
            for setter, value in choices.items():
                settings = settings if value is None else getattr(settings, setter)(value)
            builder = java("grid.StateEstimator").builder(network, self._measurements.meters())
            builder.settings(settings).controls(self._measurements.controls())
            builder.zeroInjection(self._zero_injection(zero_injection, options))
            if model == "dc":
                builder.dc()
            if pseudo is not None:
                builder.pseudo(pseudo)
            if limits == "case":
                builder.limits(java("grid.VoltageLimit").fromCase(network))
            elif limits is not None and limits != "none":
                builder.limits(java("io.BusFiles").limits(path(limits), network, options))
            if areas is not None:
                builder.areas(self._areas(areas, options))
            self._builder, self._java = builder, builder.prepare()
            self._java.warnings().forEach(said)

    def _read(self, grid: Grid | File, measurements: pd.DataFrame | File) -> Any:
        reader = java("io.Measurements")
        if isinstance(measurements, str) and measurements == "grid":
            if isinstance(grid, Grid):
                raise ValueError("the measurements of a grid's file need that file, not a Grid")
            with calling() as said:
                files = [path(file) for file in (grid, self._updates) if file is not None]
                return reader.readFromGrid(*files, read_options(said, *self._text))
        if self._updates is not None:
            raise ValueError('updates are for the sensors in power-grid-model\'s own file, so measurements must be "grid"')
        network = (grid if isinstance(grid, Grid) else Grid(grid, encoding=self._text[0]))._network
        if not isinstance(measurements, pd.DataFrame):
            with calling() as said:
                return reader.read(path(measurements), network, read_options(said, *self._text))
        # A table gets all the checks of a file by being one. Its first row is then line 2.
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "measurements.csv")
            table = measurements if "id" in measurements else measurements.rename_axis("id").reset_index()
            whole = {name: table[name].convert_dtypes() for name in ("id", "bus", "branch", "to_bus", "circuit") if name in table}
            table.assign(**whole).to_csv(file, index=False)
            with calling({str(file): "the table of measurements"}) as said:
                return reader.read(path(file), network, read_options(said, "UTF-8", "."))

    def _zero_injection(self, choice: Any, options: Any) -> Any:
        network = self._measurements.network()
        if _frames.is_file(choice) and choice != "none":
            return network.passiveBuses() if choice == "auto" else java("io.BusFiles").buses(path(choice), network, options)
        names = pd.Index([] if choice is None or _frames.is_file(choice) else list(choice)).astype(str)
        numbers = self.grid.buses.get_indexer(names)
        if (numbers < 0).any():
            raise InputError(f"zero_injection has the unknown bus {names[numbers < 0][0]!r}. Give ids as in grid.buses.")
        return numbers.astype(np.int32)

    def _areas(self, choice: File | int, options: Any) -> Any:
        network, areas = self._measurements.network(), java("grid.Areas")
        if isinstance(choice, int):
            return areas.cut(network, choice)
        if choice in ("area", "zone"):
            return areas.fromCase(network) if choice == "area" else areas.fromZones(network)
        return java("io.BusFiles").areas(path(choice), network, options)

    def estimate(
        self, frames: _frames.Given = None, *, extras: Collection[str] = (), diagnose: bool = False, correct: bool = False,
        model_tolerance: float | None = None, every: float | None = None, max_age: float | None = None,
        progress: bool | None = None,
    ) -> Result:
        """Estimates a batch. Ctrl-C stops it, and other threads run meanwhile.

        `frames` is an array (frames, measurements) or one frame, in the order and the units of the measurements, with NaN for a
        gap; a table with a column for each id; a file of frames; or None for the measurements' own values. `extras` asks for
        flows, currents, injections, deviations or fitted. The other arguments are the options of `tieline estimate`.
        """
        with calling() as said:
            blocks, labels = self._frames(self._updates if frames is None else frames, every, max_age, said)
            batch = bridge("Batch")(self._layout, rows(blocks))
            if not self._reviewed and len(labels):
                self._reviewed = True
                batch.review(self._java, said)
        collector = Collector(self.grid, self._layout, self.ids, labels, extras)
        with calling() as said:
            estimator, diagnosis, findings = self._java, None, None
            if diagnose or correct:
                tolerance = java("grid.Diagnosis").MODEL_TOLERANCE if model_tolerance is None else model_tolerance
                diagnosis = estimator.diagnosis(self._measurements.devices(), tolerance)
            if diagnosis is not None and correct:
                wait(batch.start(estimator, None, diagnosis), len(labels), "diagnosing", progress)
                estimator = estimator.corrected(diagnosis.findings())
            job = batch.start(estimator, collector.java, None if correct else diagnosis)
            wait(job, len(labels), "estimating", progress, collector.take_bad)
            if diagnosis is not None:
                diagnosis.warnings().forEach(said)
                findings = findings_table(diagnosis.findings(), batch, labels)
        result = collector.result(findings)
        if not result.ok.all():
            unsound = result.frames[~result.ok]
            first = " ".join(unsound[["status", "notes"]].iloc[0]).rstrip()
            warn(f"{len(unsound):,} of {len(labels):,} frames are not sound; the first is {first}")
        return result

    def _frames(
        self, frames: _frames.Given, every: float | None, max_age: float | None, said: Any
    ) -> tuple[list[Floats], pd.Index]:
        if (every is None and max_age is not None) or (every is not None and not _frames.is_file(frames)):
            raise ValueError("max_age needs every, and every needs a file of frames")
        if _frames.is_file(frames):
            options = read_options(said, *self._text)
            if every is not None:
                spans = [every] if max_age is None else [every, max_age]
                options = options.withEvery(*(java("java.time.Duration").ofNanos(round(1e9 * span)) for span in spans))
            return _frames.from_file(frames, self._measurements, self._layout, len(self.ids), options)
        if frames is None and not self._layout.hasValues():
            raise InputError("no measurement has a value. Fill in the column 'value', or give frames.")
        values, labels = _frames.in_memory(self.values if frames is None else frames, self.ids)
        return [values], labels

    @property
    def values(self) -> Floats:
        """The measurements' own values, as one frame."""
        return np.array(self._layout.values(), np.float64)

    @property
    def statistics(self) -> dict[str, int]:
        """Counts that describe the work so far, such as the frames that took each way."""
        return {str(name): int(count) for name, count in self._java.statistics().items()}

    def tracker(self) -> Tracker:
        """For frames one by one as they arrive, each of which starts from the last."""
        return Tracker(self)

    def __repr__(self) -> str:
        return f"<Estimator of {len(self.grid.buses):,} buses from {len(self.ids):,} measurements>"


class Tracked(NamedTuple):
    """One frame's estimate."""

    #: Whether its status is ok, and it is plausible. If not, `Tracker.details` says why.
    ok: bool
    voltages: Phasors
    #: For each measurement, whether it is judged bad.
    bad: NDArray[np.bool_]


class Tracker:
    """Estimates frames one by one, on the calling thread. Get one from `Estimator.tracker`."""

    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        self._turn = threading.Lock()
        self._frame, self._bad = np.empty((2, 1, len(estimator.ids)))
        self._voltages = np.empty((1, len(estimator.grid.buses)), np.complex128)
        with calling():
            self._java = estimator._builder.tracker()
            shared = (rows([array]) for array in (self._frame, self._voltages, self._bad))
            self._track = bridge("Track")(self._java, estimator._layout, *shared)

    def update(self, frame: ArrayLike | pd.Series) -> Tracked:
        values, _ = _frames.in_memory(frame, self._estimator.ids)
        if len(values) != 1:
            raise ValueError(f"a tracker takes one frame at a time, not {len(values)}")
        with self._turn, calling():
            self._frame[:] = values
            return Tracked(bool(self._track.update()), self._voltages[0].copy(), self._bad[0] != 0)

    def details(self, extras: Collection[str] = ()) -> Result:
        """All about the last frame."""
        own = self._estimator
        collector = Collector(own.grid, own._layout, own.ids, pd.RangeIndex(1), extras)
        with self._turn, calling():
            collector.java.add(self._java.details())
        return collector.result()
