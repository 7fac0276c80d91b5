"""Times power-grid-model's two estimators on the arrays that PowerGridModel.java writes.

It prints "name seconds" lines, or nothing where the package is not installed. Usage: pgm_driver.py FOLDER newton|linear|changing
"""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable
from pathlib import Path

try:
    import numpy as np
    import power_grid_model as pgm
    from numpy.typing import NDArray
    from power_grid_model.errors import PowerGridError
except ImportError:
    sys.exit(0)

VOLTS = 1e3  # With the package's base of 1 MVA, an ohm is then one per unit.
WATTS = 1e6
VM, P, Q = range(3)
Tables = dict[str, NDArray[np.void]]
Updates = dict[str, dict[str, NDArray[np.generic]]]


def components(kind: str, first_id: int, count: int, **fields: object) -> NDArray[np.void]:
    array = pgm.initialize_array("input", kind, count)
    array["id"] = np.arange(first_id, first_id + count)
    for name, value in fields.items():
        array[name] = value
    return array


def best(work: Callable[[], object]) -> float:
    times: list[float] = []
    while len(times) < 3 or sum(times) < 2:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def follow(grid: Tables, updates: Updates, controls: NDArray[np.float64], values: NDArray[np.float64]) -> None:
    """Lets the batch set each control's branch: its status, or else its tap, which takes the package's own transformer."""
    branches = grid["generic_branch"]
    rows, tapped = controls[:, 0].astype(int), controls[:, 1] > 0
    own, step = branches[rows[tapped]], controls[tapped, 1]
    grid["generic_branch"] = np.delete(branches, rows[tapped])
    grid["transformer"] = components(
        "transformer", 0, len(own), from_status=1, to_status=1, u1=VOLTS * own["k"], u2=VOLTS, sn=WATTS,
        uk=np.hypot(own["r1"], own["x1"]), pk=WATTS * own["r1"], i0=0, p0=0, winding_from=1, winding_to=1, clock=0,
        tap_side=0, tap_pos=0, tap_nom=0, tap_min=-99, tap_max=99, tap_size=VOLTS * own["k"] * step,
        **{name: own[name] for name in ("id", "from_node", "to_node")},
    )
    closed = values[:, ~tapped].astype(np.int8)
    updates["generic_branch"] = {"from_status": closed, "to_status": closed}
    updates["transformer"] = {"tap_pos": np.rint((values[:, tapped] / own["k"] - 1) / step).astype(np.int8)}
    for kind, ids in (("generic_branch", branches["id"][rows[~tapped]]), ("transformer", own["id"])):
        updates[kind]["id"] = np.tile(ids, (len(values), 1))
        updates[kind] = {name: np.ascontiguousarray(column) for name, column in updates[kind].items()}


def main(folder: Path, work: str) -> None:
    changing = work == "changing"
    buses, branches, meters, frames, answers = (
        np.load(folder / f"{name}.npy") for name in ("buses", "branches", "meters", "frames", "answers")
    )
    n = len(buses)
    block = max(len(meters), len(branches), n)
    reference = int(np.argmax(buses[:, 0]))
    shunts = np.flatnonzero(buses[:, 1:3].any(axis=1))
    loaded = np.flatnonzero(buses[:, 3] == 0) if changing else np.arange(n)
    vm, p, q = (np.flatnonzero(meters[:, 0] == kind) for kind in (VM, P, Q))
    assert np.array_equal(meters[p, 1:3], meters[q, 1:3]), "P and Q must come in pairs"
    bus, branch = meters[p, 1].astype(int), meters[p, 2].astype(int)
    terminal = pgm.MeasuredTerminalType
    end = np.where(branches[branch, 0] == bus, terminal.branch_from, terminal.branch_to)
    readings: Updates = {
        "sym_voltage_sensor": {"u_measured": np.ascontiguousarray(VOLTS * frames[:, vm])},
        "sym_power_sensor": {
            "p_measured": np.ascontiguousarray(WATTS * frames[:, p]),
            "q_measured": np.ascontiguousarray(WATTS * frames[:, q]),
        },
    }
    columns = dict(zip(("from_node", "to_node", "from_status", "r1", "x1", "b1", "k", "theta"), branches.T))
    fields: dict[str, tuple[int, dict[str, object]]] = {
        "node": (n, {"u_rated": VOLTS}),
        "generic_branch": (len(branches), {**columns, "to_status": branches[:, 2], "g1": 0, "sn": WATTS}),
        "source": (1, {"node": reference, "status": 1, "u_ref": 1}),
        # Without a load, the package takes a bus's injection to be zero.
        "sym_load": (len(loaded), {"node": loaded, "status": 1, "type": 0}),
        "shunt": (len(shunts), {"node": shunts, "status": 1, "g1": buses[shunts, 1], "b1": buses[shunts, 2]}),
        "sym_voltage_sensor": (len(vm), {"measured_object": meters[vm, 1], "u_sigma": VOLTS * meters[vm, 3]}),
        "sym_power_sensor": (
            len(p),
            {
                "measured_object": np.where(branch < 0, bus, block + branch),
                "measured_terminal_type": np.where(branch < 0, terminal.node, end),
                "p_sigma": WATTS * meters[p, 3],
                "q_sigma": WATTS * meters[q, 3],
            },
        ),
    }
    grid = {
        kind: components(kind, k * block, count, **given, **{a: v[0] for a, v in readings.get(kind, {}).items()})
        for k, (kind, (count, given)) in enumerate(fields.items())
    }
    if changing and (folder / "controls.npy").exists():
        follow(grid, readings, np.load(folder / "controls.npy"), frames[:, len(meters):])

    def estimate(
        model: pgm.PowerGridModel, tolerance: float, batch: bool, method: str = "newton_raphson"
    ) -> NDArray[np.complex128]:
        node = model.calculate_state_estimation(
            calculation_method=method,
            error_tolerance=tolerance,
            max_iterations=500,
            update_data=readings if batch else None,
            threading=-1,
            output_component_types={"node": ["u_pu", "u_angle"]},
        )["node"]
        return np.atleast_2d(node["u_pu"] + 1j * node["u_angle"])

    def error(polar: NDArray[np.complex128]) -> float:
        wanted = answers.view(np.complex128)[: len(polar)]
        turn = np.angle(wanted[:, [reference]]) - polar.imag[:, [reference]]
        return float(np.abs(polar.real * np.exp(1j * (polar.imag + turn)) - wanted).max())

    model = pgm.PowerGridModel(grid)
    for name, batch in (("frame", True),) if changing else (("cold", False), ("frame", True)):
        # It gets the loosest tolerance with which it is right.
        errors: dict[float, float] = {}
        for tolerance in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8):
            try:
                errors[tolerance] = error(estimate(model, tolerance, batch))
            except PowerGridError:
                if changing:
                    return
                raise
            if errors[tolerance] <= 1e-6:
                break
        else:
            sys.exit(f"the answers differ from ours by {errors}")
        seconds = best(lambda: estimate(model if batch else pgm.PowerGridModel(grid), tolerance, batch))
        print(name, seconds / (len(frames) if batch else 1))

    # This method ends at another point than the minimum. It gets the loosest tolerance that is within a tenth of its best.
    reached: dict[float, float] = {}
    for tolerance in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6) if work == "linear" else ():
        try:
            reached[tolerance] = error(estimate(model, tolerance, False, "iterative_linear"))
        except PowerGridError:
            break
    if reached:
        tolerance = max(t for t, off in reached.items() if off <= 1.1 * min(reached.values()))
        start = time.perf_counter()
        with contextlib.suppress(PowerGridError):
            found = estimate(model, tolerance, True, "iterative_linear")
            print("linear", (time.perf_counter() - start) / len(frames))
            print("linear_error", error(found))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
