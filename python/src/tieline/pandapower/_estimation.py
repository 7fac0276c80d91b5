"""pandapower's three functions for one set of measurements."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._result import Result
from ._problem import Problem, method_of

# Most of Tieline's iterations reuse a factor, so about this many do what one of pandapower's does.
ITERATIONS_EACH = 10
LEAST_ERROR = 1e-10


def _solve(problem: Problem, init: str, diagnose: bool = False) -> tuple[Result, bool]:
    """Fills the net's result tables if it succeeds, and says whether it has."""
    if init not in ("flat", "results", "slack"):
        raise UserWarning(f"init is 'flat', 'results' or 'slack', not {init!r}")
    network, meters = problem.network, problem.meters
    frame = meters.frames(network.net.measurement["value"].to_numpy(np.float64)[np.newaxis])
    result = problem.estimator.estimate(frame, extras=["flows", "injections"], diagnose=diagnose)
    given = np.isfinite(frame).sum() + 2 * len(meters.exact)
    if result.status[0] == "unobservable" and given < 2 * network.size - len(network.references):
        raise UserWarning(f"{given} measurements and zero injections cannot determine {network.size} buses")
    if result.ok[0]:
        network.write(result)
    return result, bool(result.ok[0])


def _limits(tolerance: float, maximum_iterations: int, squares: bool = True) -> dict[str, Any]:
    """pandapower's least squares stops after a step within the tolerance, which leaves an error that is far smaller."""
    error = max(1e-4 * tolerance, min(tolerance, LEAST_ERROR)) if squares else tolerance
    return {"tolerance": error, "max_iterations": ITERATIONS_EACH * maximum_iterations}


def estimate(
    net: Any, algorithm: str = "wls", init: str = "flat", tolerance: float = 1e-6, maximum_iterations: int = 50,
    zero_injection: str | Iterable[int] | None = "aux_bus", fuse_buses_with_bb_switch: str | Iterable[int] | None = "all",
    debug_mode: bool = False, *, diagnose: bool = False, **options: Any,
) -> Any:
    """Estimates from net.measurement, and fills net.res_bus_est and the others. Tieline finds its own start, whatever `init` is.

    The algorithm may also be huber, lav, lnr or reweighted. For those and for wls it returns pandapower's dictionary, with a
    table `bad` and, after `diagnose`, one of `findings`; for the others, the success. Further options are those of `Estimator`.
    """
    squares = method_of(algorithm, options.get("estimator")) in ("wls", "lnr")
    limits = _limits(tolerance, maximum_iterations, squares)
    problem = Problem(net, algorithm, zero_injection, fuse_buses_with_bb_switch, limits | options)
    result, success = _solve(problem, init, diagnose)
    if algorithm in ("wls_with_zero_constraint", "irwls", "opt", "lp") and not diagnose:
        return success
    frame = result.frames.iloc[0]
    return {
        "success": success,
        "num_iterations": int(frame["iterations"]),
        "objective_function_value": float(frame["chi_square" if algorithm == "wls" else "objective"]),
        "time": datetime.datetime.now().isoformat(" ", "seconds"),
        "bad": problem.bad(result).drop(columns="frame"),
        "findings": problem.findings(result),
    }


def chi2_analysis(
    net: Any, init: str = "flat", tolerance: float = 1e-6, maximum_iterations: int = 10, calculate_voltage_angles: bool = True,
    chi2_prob_false: float = 0.05,
) -> bool | None:
    """Estimates by least squares, and says whether the errors are more than noise; None if it fails."""
    result, success = _solve(Problem(net, "wls", "aux_bus", "all", _limits(tolerance, maximum_iterations)), init)
    return bool(result.frames["p_value"].iloc[0] < chi2_prob_false) if success else None


def remove_bad_data(
    net: Any, init: str = "flat", tolerance: float = 1e-6, maximum_iterations: int = 10, calculate_voltage_angles: bool = True,
    rn_max_threshold: float = 3.0,
) -> bool:
    """Drops from net.measurement what the largest normalised residual test judges bad, and estimates without it."""
    # pandapower allows that many iterations for each of up to eleven estimates.
    options = _limits(tolerance, 11 * maximum_iterations) | {"bad_threshold": rn_max_threshold}
    problem = Problem(net, "lnr", "aux_bus", "all", options)
    result, success = _solve(problem, init)
    if success:
        net.measurement = net.measurement.drop(problem.bad(result)["measurement"])
    return success
