import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tieline


class Ring:
    """Eight buses with two chords, in NumPy's own arithmetic."""

    def __init__(self):
        self.buses = pd.DataFrame({"kind": ["reference"] + ["load"] * 7, "base_kv": 110}, list("ABCDEFGH"))
        start, end = np.r_[0:8, 0, 2], np.r_[1:8, 0, 4, 6]
        self.branches = pd.DataFrame(
            {"from_bus": self.buses.index[start], "to_bus": self.buses.index[end], "r": 0.02, "x": np.linspace(0.05, 0.14, 10)},
            [f"L{k}" for k in range(10)],
        )
        self.grid = tieline.Grid.from_tables(self.buses, self.branches)
        self.voltages = (1 + 0.01 * np.sin(np.arange(8))) * np.exp(-0.03j * np.array([0, 2, 3, 5, 4, 6, 3, 1]))
        current = (self.voltages[start] - self.voltages[end]) / (self.branches["r"] + 1j * self.branches["x"]).to_numpy()
        self.flows = 100 * np.stack([self.voltages[start] * current.conj(), -self.voltages[end] * current.conj()], axis=1)
        rows = [(f"v{bus}", "vm", bus, "", 110 * abs(v), 0.4, "kV") for bus, v in zip(self.buses.index, self.voltages)]
        for (name, branch), flows in zip(self.branches.iterrows(), self.flows):
            for bus, flow in zip((branch.from_bus, branch.to_bus), flows):
                rows.append((f"p{name}{bus}", "p", bus, name, flow.real, 1, "MW"))
                rows.append((f"q{name}{bus}", "q", bus, name, flow.imag, 1, "Mvar"))
        self.measurements = pd.DataFrame(rows, columns=["id", "type", "bus", "branch", "value", "sigma", "unit"])

    def frames(self, count, seed=1):
        noise = np.random.default_rng(seed).normal(size=(count, len(self.measurements)))
        values = self.measurements["value"].to_numpy() + noise * self.measurements["sigma"].to_numpy()
        return pd.DataFrame(values, columns=self.measurements["id"].to_numpy())


@pytest.fixture(scope="session")
def ring():
    return Ring()


@pytest.fixture(scope="session")
def estimator(ring):
    return tieline.Estimator(ring.grid, ring.measurements)


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("TIELINE_SHARED", Path(__file__).parents[3] / "shared"))
    if not (folder / "reference").is_dir():
        pytest.skip(f"no reference data in {folder}")
    return folder
