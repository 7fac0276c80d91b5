"""A net, its measurements and a choice of method, prepared; and answers in the net's own indices."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pandas as pd

from .._estimator import Estimator
from .._java import warn
from .._result import Result
from ._meters import Meters
from ._network import Network

# pandapower's algorithms and estimators, and then Tieline's own methods.
METHODS = {
    "wls": "wls", "wls_with_zero_constraint": "wls", "lp": "lav", "irwls wls": "wls", "irwls shgm": "huber", "opt wls": "wls",
    "opt lav": "lav", "huber": "huber", "lav": "lav", "lnr": "lnr", "reweighted": "reweighted",
}
UNSUPPORTED = ("af-wls", "opt ql", "opt qc", "opt shgm")
# With these, pandapower takes a zero injection as a reading; for the others it is exact.
SOFT_ZEROS = ("wls", "lnr", "lp", "irwls", "opt")


def method_of(algorithm: str, estimator: str | None) -> str:
    name = f"{algorithm} {estimator or 'wls'}".lower() if algorithm in ("irwls", "opt") else algorithm
    if name in UNSUPPORTED:
        raise NotImplementedError(f"Tieline has no {name}: choose from {', '.join(METHODS)}")
    if name not in METHODS:
        raise UserWarning(f"there is no algorithm {name}: choose from {', '.join(METHODS)}")
    return METHODS[name]


class Problem:
    def __init__(
        self, net: Any, algorithm: str, zero_injection: str | Iterable[int] | None, fused: str | Iterable[int] | None,
        options: dict[str, Any],
    ) -> None:
        """The options are pandapower's further ones, and those of `Estimator`."""
        options = {name: value for name, value in options.items() if name != "opt_method"}
        estimator = options.pop("estimator", None)
        method = method_of(algorithm, estimator)
        if net is None:
            raise UserWarning("there is no net")
        if estimator == "shgm":
            warn("shgm is taken as huber, with the threshold a: no measurement is weighed down for its leverage")
        if "a" in options:
            options["huber_lambda"] = options.pop("a")
        self.network = Network(net, fused)
        self.meters = Meters(self.network, zero_injection, exact=algorithm not in SOFT_ZEROS)
        options |= {"method": method, "zero_injection": self.meters.exact}
        self.estimator = Estimator(self.network.grid, self.meters.table, **options)

    def bad(self, result: Result) -> pd.DataFrame:
        """By frame and index in net.measurement. Residuals have pandapower's sign."""
        bad = result.bad.merge(self.meters.measurements, left_on="id", right_index=True).sort_index()
        given = self.network.net.measurement.loc[bad["measurement"]]
        of_load = ((given["element_type"] == "bus") & given["measurement_type"].isin(["p", "q"])).to_numpy()
        bad["residual_sigmas"] *= 1 - 2 * of_load
        return bad[["frame", "measurement", "residual_sigmas", "indistinguishable_from"]].reset_index(drop=True)

    def findings(self, result: Result) -> pd.DataFrame | None:
        """With the subject as an element_type and an element; a stuck meter's value is its measurement's own."""
        if result.findings is None:
            return None
        found = result.findings
        subjects = [self._element(cause, subject) for cause, subject in zip(found["cause"], found["subject"])]
        rivals = [[(rival[0], *self._element(*rival)) for rival in each] for each in found["indistinguishable_from"]]
        table = found.assign(indistinguishable_from=pd.Series(rivals, dtype=object)).drop(columns="subject")
        table.insert(1, "element_type", [kind for kind, _ in subjects])
        table.insert(2, "element", [element for _, element in subjects])
        table["size"] = table["size"].mask(table["cause"] == "meter_stuck")
        return table

    def _element(self, cause: str, subject: str) -> tuple[str, Any]:
        if cause.startswith("meter_") and subject in self.meters.measurements.index:
            return "measurement", self.meters.measurements[[subject]].iloc[0]
        if subject in self.network.branches.index:
            kind, element = self.network.branches.loc[subject, ["element_type", "element"]]
            return str(kind), element
        bus = subject.rpartition(" at ")[2]
        if bus.isdigit():
            return "bus", int(bus)
        # An auxiliary bus is a part of the element that it stands in.
        at = (self.network.bus_ids[self.network.ends] == bus).any(axis=1)
        return self._element("", self.network.branches.index[at][0])
