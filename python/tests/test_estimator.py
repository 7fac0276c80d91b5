import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tieline
from tieline import _memory


@pytest.mark.parametrize("name", ["case118-scada", "case118-pmu"])
def test_least_squares_gives_the_reference(shared, name):
    folder = shared / "reference" / name
    grid = shared / "grids" / Path(json.loads((folder / "expected.json").read_text())["grid"]).name
    result = tieline.Estimator(grid, folder / "clean.csv", method="wls").estimate()
    wanted = pd.read_csv(folder / "wls.csv")
    assert list(result.status) == ["ok"] and result.voltages.dtype == np.complex128
    np.testing.assert_allclose(result.voltages, [wanted["vm_pu"] * np.exp(1j * np.radians(wanted["va_deg"]))], atol=1e-6)


def test_exact_readings_give_the_voltages_flows_and_injections(ring, estimator):
    result = estimator.estimate(extras=["flows", "currents", "injections", "fitted"])
    np.testing.assert_allclose(result.voltages[0], ring.voltages, atol=1e-6)
    np.testing.assert_allclose(result.flows[0], ring.flows, atol=1e-3)
    np.testing.assert_allclose(100 * abs(result.currents[0, :8, 0] * ring.voltages), abs(ring.flows[:8, 0]), atol=1e-3)
    assert result.injections.sum() == pytest.approx(ring.flows.sum(), abs=1e-3)
    np.testing.assert_allclose(result.fitted[0], ring.measurements["value"], atol=1e-3)
    with pytest.raises(AttributeError, match="extras"):
        result.deviations


def test_deviations_are_the_scatter(ring, estimator):
    result = estimator.estimate(ring.frames(400), extras=["deviations"])
    scatter = np.stack([result.vm.std(), result.va.std()], 1)
    np.testing.assert_allclose(result.deviations.mean(axis=0), scatter, rtol=0.15, atol=1e-4)


def test_a_bad_reading_is_named_with_its_label_and_unit(ring, estimator):
    frames = ring.frames(5).set_axis(pd.date_range("2026-01-01", periods=5, freq="min"))
    frames.iloc[3, frames.columns.get_loc("pL2C")] = 500
    result = estimator.estimate(frames[frames.columns[::-1]])
    assert result.bad[["frame", "id", "value"]].values.tolist() == [[frames.index[3], "pL2C", pytest.approx(500)]]
    assert list(result.frames["bad_count"]) == [0, 0, 0, 1, 0]
    assert "pL2C" in result._repr_html_() and "5 ok" in repr(result)


def test_every_form_of_frames_gives_the_same(ring, estimator, tmp_path, monkeypatch):
    frames = ring.frames(20)
    frames.iloc[2, 9] = np.nan
    wanted = estimator.estimate(frames).voltages
    np.save(tmp_path / "frames.npy", frames.to_numpy())
    frames.to_csv(tmp_path / "frames.csv", index_label="frame")
    monkeypatch.setattr(_memory, "BLOCK_BYTES", 1000)
    monkeypatch.setattr(tieline._frames, "BLOCK_VALUES", 300)
    monkeypatch.chdir(tmp_path)
    forms = [
        np.asfortranarray(frames), np.load("frames.npy", mmap_mode="r"), np.ma.masked_equal(frames.fillna(7).to_numpy(), 7),
        frames.values.tolist(), frames.astype("Float64"), "frames.npy", Path("frames.csv"),
    ]
    for form in forms:
        np.testing.assert_allclose(estimator.estimate(form).voltages, wanted, atol=1e-12)
    np.testing.assert_array_equal(estimator.estimate(frames.iloc[0]).voltages, wanted[:1])
    assert estimator.estimate(frames[:0]).voltages.shape == (0, 8)


def test_a_frame_without_an_estimate_says_so(ring, estimator):
    frames = ring.frames(2)
    frames.loc[1, frames.columns.str.contains("L0|L1")] = np.nan
    with pytest.warns(tieline.TielineWarning, match="1 of 2 frames are not sound; the first is unobservable") as said:
        result = estimator.estimate(frames)
    assert said[-1].filename == __file__
    assert list(result.ok) == [True, False] and np.isnan(result.voltages[1, 1])


def test_a_control_may_stand_among_the_readings(ring):
    status = pd.DataFrame([{"id": "breaker", "type": "status", "bus": "A", "branch": "L8", "value": 1}])
    estimator = tieline.Estimator(ring.grid, pd.concat([status, ring.measurements]))
    frames = np.array([estimator.values, estimator.values])
    frames[1, 0] = 0
    assert estimator.ids[0] == "breaker"
    assert list(abs(estimator.estimate(frames, extras=["flows"]).flows[:, 8, 0]) > 1) == [True, False]


def test_a_swapped_sign_is_found_and_corrected(ring, estimator):
    frames = ring.frames(30).set_axis([f"t{k}" for k in range(30)])
    frames.loc["t10":, "pL0A"] *= -1
    result = estimator.estimate(frames, correct=True)
    columns = ["cause", "subject", "first_frame", "last_frame", "size", "applied"]
    assert result.findings[columns].values.tolist() == [["meter_scale", "pL0A", "t10", "t29", -1, True]]
    assert "corrected" in result.notes[10] and "pL0A" not in set(result.bad["id"])


def test_a_tracker_follows_frames(ring, estimator):
    frames = ring.frames(3)
    frames.loc[2, "vC"] = 90
    tracker = estimator.tracker()
    tracked = [tracker.update(frame) for frame in frames.to_numpy()]
    np.testing.assert_allclose([each.voltages for each in tracked], estimator.estimate(frames).voltages, atol=1e-4)
    assert [list(estimator.ids[each.bad]) for each in tracked] == [[], [], ["vC"]]
    assert list(tracker.details().bad["id"]) == ["vC"]


def test_zero_injections_hold(ring):
    result = tieline.Estimator(ring.grid, ring.measurements, zero_injection=["D"]).estimate(extras=["injections"])
    assert abs(result.injections[0, 3]) < 1e-4 < abs(result.injections[0, 2])


def test_mistakes_are_named(ring, estimator):
    with pytest.raises(tieline.InputError, match="no.m: there is no such file"):
        tieline.Grid("no.m")
    with pytest.raises(tieline.InputError, match="^the table of measurements, line 4: unknown bus 'Z'"):
        tieline.Estimator(ring.grid, ring.measurements.replace({"bus": {"C": "Z"}}))
    with pytest.raises(tieline.InputError, match="unknown column 'X'"):
        tieline.Grid.from_tables(ring.buses, ring.branches.assign(X=1))
    with pytest.raises(tieline.InputError, match="branch L0: its from_bus"):
        tieline.Grid.from_tables(ring.buses[1:], ring.branches)
    with pytest.raises(ValueError, match="the tolerance"):
        tieline.Estimator(ring.grid, ring.measurements, tolerance=-1.0)
    with pytest.raises(ValueError, match="transpose"):
        estimator.estimate(ring.frames(3).to_numpy().T)
    with pytest.warns(tieline.TielineWarning, match="without a column are missing: vA"):
        estimator.estimate(ring.frames(1).drop(columns="vA"))


def test_a_batch_of_power_grid_models_gives_its_voltages():
    samples = Path(__file__).parents[2] / "io/src/test/resources/dev/tieline/io"
    estimator = tieline.Estimator(samples / "pgm-input.json", "grid", updates=samples / "pgm-updates.json", method="wls")
    expected = pd.read_csv(samples / "pgm-voltages.csv").pivot(index="scenario", columns="node", values="vm_pu")
    np.testing.assert_allclose(estimator.estimate().vm[expected.columns.astype(str)], expected, atol=1e-6)


def test_the_version_is_the_projects():
    root = Path(__file__).parents[2]
    assert re.search(r"<version>(.*?)</version>", (root / "pom.xml").read_text())[1] == tieline.__version__
    assert f'version = "{tieline.__version__}"' in (root / "python/pyproject.toml").read_text()
