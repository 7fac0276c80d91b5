"""Times the Python package for PythonBenchmark, and prints one name and number on each line."""

import copy
import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import tieline

STEPS = 1000
PEER_STEPS = 3


def best(work: Callable[[], object], turns: int) -> float:
    seconds = []
    for _ in range(turns):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def batch(grid: str, meters: str, file: str) -> None:
    frames = np.load(file)
    estimator = tieline.Estimator(grid, meters, zero_injection="auto", threads=1)
    result = estimator.estimate(frames)
    print("objective", result.frames["objective"].iloc[-1])
    data = frames.nbytes + result.voltages.nbytes
    del result
    print("seconds", best(lambda: estimator.estimate(frames), 3) / len(frames))
    # The peak that getrusage gives would be that of the parent process.
    print("bytes", 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) - data)


def metered(pandapower: Any) -> Any:
    """Voltages, and flows at one side of each branch."""
    net = pandapower.networks.case1354pegase()
    pandapower.runpp(net, calculate_voltage_angles=True)
    rows: list[tuple[Any, ...]] = [("v", "bus", bus, vm, 0.004, None) for bus, vm in net.res_bus["vm_pu"].items()]
    for kind, side in (("line", "from"), ("trafo", "hv")):
        for part, unit in (("p", "mw"), ("q", "mvar")):
            flows = net[f"res_{kind}"][f"{part}_{side}_{unit}"]
            rows += [(part, kind, element, flow, 1 + 0.01 * abs(flow), side) for element, flow in flows.items()]
    table = pd.DataFrame(rows, columns=["measurement_type", "element_type", "element", "value", "std_dev", "side"])
    net.measurement = table.assign(name=None)
    return net


def series() -> None:
    """Ours includes the net's conversion. The peer starts each step from the last one's results."""
    import pandapower.estimation
    import pandapower.networks

    net = metered(pandapower)
    noise = np.random.default_rng(1).normal(size=(STEPS, len(net.measurement)))
    values = net.measurement["value"].to_numpy() + noise * net.measurement["std_dev"].to_numpy()
    ours = tieline.pandapower.estimate_series(net, values, "wls", threads=1)
    for method in ("wls", "huber"):
        print(method, best(lambda: tieline.pandapower.estimate_series(net, values, method, threads=1), 3) / STEPS)
    theirs, seconds = copy.deepcopy(net), []
    for step in range(PEER_STEPS):
        theirs.measurement["value"] = values[step]
        seconds.append(best(lambda: pandapower.estimation.estimate(theirs, init="results"), 1))
        np.testing.assert_allclose(theirs.res_bus_est["vm_pu"], ours.vm_pu.iloc[step], rtol=0, atol=1e-6)
        np.testing.assert_allclose(theirs.res_bus_est["va_degree"], ours.va_degree.iloc[step], rtol=0, atol=1e-4)
    print("pandapower", min(seconds))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        batch(*sys.argv[1:])
    elif find_spec("pandapower"):
        series()
