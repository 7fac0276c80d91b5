"""A pandapower net as a grid. pandapower's own converter makes the buses and branches, so both have the very same model."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._grid import Grid
from .._result import Result

Numbers = NDArray[np.intp]
UNSUPPORTED = ("svc", "tcsc", "ssc", "vsc", "b2b_vsc", "line_dc")
# The sides of the branches that each element is made of, at their from and to ends. The star point is no side.
SIDES = {
    "line": [("from", "to")], "trafo": [("hv", "lv")], "trafo3w": [("hv", ""), ("", "mv"), ("", "lv")],
    "impedance": [("from", "to")], "xward": [("bus", "")], "switch": [("from", "to")],
}
INJECTING = ("load", "motor", "sgen", "storage", "ward", "xward", "asymmetric_load", "asymmetric_sgen")


class Network:
    """Buses are numbered as in pandapower's internal case, which has only what is in service."""

    def __init__(self, net: Any, fused: str | Iterable[int] | None) -> None:
        from pandapower.auxiliary import _init_runse_options
        from pandapower.estimation.util import reset_bb_switch_impedance, set_bb_switch_impedance
        from pandapower.pd2ppc import _pd2ppc

        for kind in UNSUPPORTED:
            if kind in net and net[kind]["in_service"].any():
                raise NotImplementedError(f"Tieline has no model of a {kind}: put injections in its place")
        if isinstance(fused, str) and fused != "all" and len(net.switch):
            raise UserWarning(f"fuse_buses_with_bb_switch is 'all', None or a list of buses, not {fused!r}")
        parted = not isinstance(fused, str) and len(net.switch) > 0
        self.net = net
        try:
            if parted:
                set_bb_switch_impedance(net, fused)
            _init_runse_options(net, v_start=None, delta_start=None, calculate_voltage_angles=True)
            self.ppc, self.ppci = _pd2ppc(net)
        finally:
            if parted:
                reset_bb_switch_impedance(net)
        self.lookups = net["_pd2ppc_lookups"]
        self.base_mva = float(self.ppci["baseMVA"])
        self.size = len(self.ppci["bus"])
        number = pd.Series(self.lookups["bus"][net.bus.index.to_numpy(np.intp)], net.bus.index)
        #: For each of the net's buses that is supplied, its number.
        self.number_of = number[(number >= 0) & (number < self.size)]
        own = self.number_of.drop_duplicates()
        self.bus_ids = ("auxiliary " + pd.RangeIndex(self.size).astype(str)).to_numpy()
        self.bus_ids[own.to_numpy()] = own.index.astype(str)
        #: For each branch: its element_type and element, and the sides at its from and to ends.
        self.branches = self._branches()
        self.grid = self._grid()

    def _branches(self) -> pd.DataFrame:
        parts = []
        for kind in sorted(self.lookups["branch"], key=self.lookups["branch"].get):
            if kind not in SIDES:
                raise NotImplementedError(f"Tieline has no model of a {kind}")
            index = self.net[kind].index[self.net._impedance_bb_switches] if kind == "switch" else self.net[kind].index
            for start, end in SIDES[kind]:
                names = f"{kind} " + index.astype(str) + (f" {start or end}" if len(SIDES[kind]) > 1 else "")
                parts.append(pd.DataFrame({"element_type": kind, "element": index, "from": start, "to": end}, names))
        every = pd.concat(parts) if parts else pd.DataFrame(columns=["element_type", "element", "from", "to"])
        return every[self.ppci["internal"]["branch_is"]] if parts else every

    def _grid(self) -> Grid:
        from pandapower.pypower import idx_brch as k, idx_bus as b

        bus, branch = self.ppci["bus"].real, self.ppci["branch"].real
        one_sided = self.branches.index[branch[:, [k.BR_R_ASYM, k.BR_X_ASYM]].any(axis=1)]
        if len(one_sided):
            raise NotImplementedError(f"Tieline has no model of {one_sided[0]}, whose impedance differs by direction")
        self.references = np.flatnonzero(bus[:, b.BUS_TYPE] == b.REF)
        self.angles, self.base_kv = bus[:, b.VA], bus[:, b.BASE_KV]
        self.ends = branch[:, [k.F_BUS, k.T_BUS]].astype(np.intp)
        self.powerless = (bus[:, b.BUS_TYPE] == b.PQ) & ~bus[:, [b.PD, b.QD]].any(axis=1)
        buses = {
            "kind": np.where(bus[:, b.BUS_TYPE] == b.REF, "reference", "load"), "base_kv": self.base_kv,
            "va_deg": np.nan_to_num(self.angles), "g": bus[:, b.GS] / self.base_mva, "b": bus[:, b.BS] / self.base_mva,
        }
        branches = {
            "from_bus": self.bus_ids[self.ends[:, 0]], "to_bus": self.bus_ids[self.ends[:, 1]],
            "r": branch[:, k.BR_R], "x": branch[:, k.BR_X], "g_from": branch[:, k.BR_G] / 2, "b_from": branch[:, k.BR_B] / 2,
            "g_to": (branch[:, k.BR_G] + branch[:, k.BR_G_ASYM]) / 2, "b_to": (branch[:, k.BR_B] + branch[:, k.BR_B_ASYM]) / 2,
            "ratio": np.where(branch[:, k.TAP] == 0, 1, branch[:, k.TAP]), "shift_deg": branch[:, k.SHIFT],
            "in_service": branch[:, k.BR_STATUS],
        }
        return Grid.from_tables(pd.DataFrame(buses, self.bus_ids), pd.DataFrame(branches, self.branches.index), self.base_mva)

    def sides(self) -> pd.Series:
        """By element_type, element and side: twice the branch's number, and one more at its to end."""
        keys = [np.repeat(self.branches[name].to_numpy(), 2) for name in ("element_type", "element")]
        sides = self.branches[["from", "to"]].to_numpy().ravel()
        index = pd.MultiIndex.from_arrays([*keys, sides], names=["element_type", "element", "side"])
        return pd.Series(np.arange(len(sides)), index)[sides != ""]

    def open_ends(self) -> Numbers:
        """The buses that stand for the ends of branches at open switches."""
        return np.setdiff1d(np.arange(self.size), self.lookups["bus"])

    def zero_injection(self, choice: str | Iterable[int] | None, measured: Numbers) -> Numbers:
        """The buses that pandapower's argument stands for, given those whose injection is measured."""
        if choice is None:
            return np.empty(0, np.intp)
        chosen = [self.lookups["bus"][buses] for kind, buses in self.lookups["aux"].items() if kind != "xward"]
        if not isinstance(choice, str):
            chosen.append(self.number_of.reindex(self.net.bus.loc[list(choice)].index).dropna().to_numpy(np.intp))
        elif choice in ("no_inj_bus", "zero_pwr_bus"):
            tables = [self.net[kind] for kind in INJECTING if choice == "no_inj_bus"]
            used = [self.lookups["bus"][table["bus"][table["in_service"]].to_numpy(np.intp)] for table in tables]
            chosen.append(np.setdiff1d(np.flatnonzero(self.powerless), np.concatenate([measured, *used])))
        elif choice != "aux_bus":
            raise UserWarning(f"zero_injection is None, aux_bus, no_inj_bus, zero_pwr_bus or a list of buses, not {choice!r}")
        numbers = np.unique(np.concatenate([np.empty(0, np.intp), *chosen]))
        return np.asarray(numbers[numbers < self.size], np.intp)

    def write(self, result: Result) -> None:
        """Fills the net's res_bus_est and the others, from one frame with its flows and injections."""
        from pandapower.estimation.results import _extract_result_ppci_to_pp
        from pandapower.pypower import idx_brch as k, idx_bus as b

        bus, branch = self.ppci["bus"], self.ppci["branch"]
        bus[:, b.VM], bus[:, b.VA] = result.vm.iloc[0], result.va.iloc[0]
        bus[:, b.PD], bus[:, b.QD] = -result.injections[0].real, -result.injections[0].imag
        branch[:, [k.PF, k.PT]], branch[:, [k.QF, k.QT]] = result.flows[0].real, result.flows[0].imag
        _extract_result_ppci_to_pp(self.net, self.ppc, self.ppci)
