import copy

import numpy as np
import pandas as pd
import pytest

import tieline

pp = pytest.importorskip("pandapower")
estimation = pytest.importorskip("pandapower.estimation")
networks = pytest.importorskip("pandapower.networks")
SIDES = {"line": ("from", "to"), "trafo": ("hv", "lv"), "trafo3w": ("hv", "mv", "lv")}


def metered(net, seed=1):
    """Voltages, and flows at every side, with noise."""
    pp.runpp(net, calculate_voltage_angles=True, numba=False)
    rows = [("v", "bus", bus, vm, 0.004, None) for bus, vm in net.res_bus["vm_pu"].dropna().items()]
    for kind, sides in SIDES.items():
        for side in sides:
            for part, unit in (("p", "mw"), ("q", "mvar")):
                flows = net[f"res_{kind}"][f"{part}_{side}_{unit}"][net[kind]["in_service"]].dropna()
                rows += [(part, kind, element, flow, 0.001 + 0.01 * abs(flow), side) for element, flow in flows.items()]
    table = pd.DataFrame(rows, columns=["measurement_type", "element_type", "element", "value", "std_dev", "side"])
    table["value"] += np.random.default_rng(seed).normal(size=len(table)) * table["std_dev"]
    net.measurement = table.assign(name=None)
    return net


@pytest.mark.parametrize("name", ["case14", "case118", "create_cigre_network_mv", "example_simple"])
def test_least_squares_fills_the_same_tables(name):
    ours = metered(getattr(networks, name)())
    theirs = copy.deepcopy(ours)
    assert tieline.pandapower.estimate(ours)["success"] and estimation.StateEstimation(theirs).estimate()["success"]
    for table in ("res_bus_est", "res_line_est", "res_trafo_est"):
        pd.testing.assert_frame_equal(ours[table], theirs[table], atol=1e-4, rtol=1e-5)


def test_a_series_names_a_cause_by_the_nets_indices():
    net = networks.case30()
    net.line.index += 100
    net.line.loc[110, "in_service"] = False
    metered(net).line["in_service"] = True
    net.measurement.index += 1000
    noise = np.random.default_rng(2).normal(size=(12, len(net.measurement))) * net.measurement["std_dev"].to_numpy()
    steps = pd.DataFrame(net.measurement["value"].to_numpy() + noise, columns=net.measurement.index)
    for bus in net.line.loc[110, ["from_bus", "to_bus"]]:
        for part, column in (("p", "p_mw"), ("q", "q_mvar")):
            value = net.res_bus.at[bus, column]
            steps[pp.create_measurement(net, part, "bus", value, 0.05, bus)] = value + np.linspace(-0.05, 0.05, 12)
    series = tieline.pandapower.estimate_series(net, steps, flows=True, correct=True)
    assert series.findings.loc[0, ["cause", "element_type", "element"]].tolist() == ["branch_open", "line", 110]
    np.testing.assert_allclose(series.vm_pu.mean(), net.res_bus["vm_pu"], atol=0.003)
    np.testing.assert_allclose(series.p_mw["line"].xs("to", axis=1, level="side").mean(), net.res_line["p_to_mw"], 0.03, 0.1)


def test_what_it_cannot_do_is_refused_by_name():
    net = metered(networks.case9())
    with pytest.raises(NotImplementedError, match="af-wls"):
        tieline.pandapower.estimate(net, "af-wls")
    pp.create_impedance(net, 1, 2, 0.1, 0.1, 100, rtf_pu=0.2)
    with pytest.raises(NotImplementedError, match="impedance 0"):
        tieline.pandapower.estimate(net)
