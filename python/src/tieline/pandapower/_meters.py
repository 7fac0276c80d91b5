"""A net's measurements as meters."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from .._java import warn
from .._memory import Floats
from ._network import Network

TYPES = {"v": "vm", "va": "va", "p": "p", "q": "q", "i": "im", "ia": "ia"}
# pandapower's `wls` holds a zero injection by a reading with this sigma, in per unit.
SOFT_ZERO = 0.001


class Meters:
    """Each meter's reading is a sum of the net's measurements, each times a factor.

    Mostly that is one measurement in another unit. But buses that closed switches join have one injection: the sum of theirs.
    """

    def __init__(self, network: Network, zero_injection: str | Iterable[int] | None, exact: bool) -> None:
        from scipy import sparse

        given = network.net.measurement
        if given.empty:
            raise UserWarning("the net has no measurements")
        rows = _placed(network, given)
        injects = rows["type"].isin(["p", "q"]) & (rows["branch"] == "")
        zeros = network.zero_injection(zero_injection, rows["bus"][injects].to_numpy(np.intp))
        rows = _summed(rows[~(injects & rows["bus"].isin(zeros))])
        #: The ids of the buses whose injection is exactly zero.
        self.exact = network.bus_ids[np.union1d(network.open_ends(), zeros if exact else zeros[:0])]
        meter, ids = pd.factorize(rows["id"])
        self._sums = sparse.csr_matrix((rows["factor"], (meter, rows["row"])), (len(ids), len(given)))
        read = rows.drop_duplicates("id")[["id", "type", "bus", "branch"]]
        read = read.assign(sigma=np.sqrt(self._sums.power(2) @ given["std_dev"].to_numpy(np.float64) ** 2))
        assumed = _assumed(network, zeros[:0] if exact else zeros, bool(rows["type"].isin(["va", "ia"]).any()))
        self._assumed = assumed["value"].to_numpy(np.float64)
        table = pd.concat([read, assumed.drop(columns="value")], ignore_index=True)
        #: As a measurement file has them, in per unit.
        self.table = table.assign(bus=network.bus_ids[table["bus"].to_numpy(np.intp)])
        #: By meter's id, the index of each of its measurements.
        self.measurements = pd.Series(given.index[rows["row"]], rows["id"].to_numpy(), name="measurement")

    def frames(self, values: Floats) -> Floats:
        """From a value for each of the net's measurements in each row."""
        return np.hstack([(self._sums @ values.T).T, np.tile(self._assumed, (len(values), 1))])


def _placed(network: Network, given: pd.DataFrame) -> pd.DataFrame:
    """The measurements that can be used, each with its type, bus, branch, and the factor that makes it per unit."""
    net, kind, element = network.net, given["element_type"].to_numpy(), given["element"].to_numpy(np.intp)
    side = given["side"].to_numpy(object).copy()
    for name, sides in {"line": ("from", "to"), "trafo": ("hv", "lv"), "trafo3w": ("hv", "mv", "lv")}.items():
        for word in sides:
            # A side may also be given by its bus.
            side[(kind == name) & (net[name][f"{word}_bus"].reindex(element).to_numpy() == side)] = word
    ends = network.sides().reindex(pd.MultiIndex.from_arrays([kind, element, side.astype(str)])).to_numpy()
    bus = np.where(kind == "bus", network.number_of.reindex(element).to_numpy(np.float64), np.nan)
    at_branch = ~np.isnan(ends)
    end = ends[at_branch].astype(np.intp)
    bus[at_branch] = network.ends.ravel()[end]
    branch = np.full(len(given), "", object)
    branch[at_branch] = network.branches.index[end // 2]
    rows = pd.DataFrame({
        "id": given.index.astype(str), "type": given["measurement_type"].map(TYPES).to_numpy(), "bus": bus, "branch": branch,
        "element": element, "row": np.arange(len(given)), "weight": given["std_dev"].to_numpy(np.float64) ** -2,
    })
    reasons = {
        "are not of buses, lines or transformers": ~np.isin(kind, ["bus", "line", "trafo", "trafo3w"]),
        "are of what is out of service or not supplied, or name no side of it": np.isnan(bus),
        "have an unknown type": rows["type"].isna().to_numpy(),
    }
    usable = np.full(len(given), True)
    for reason, unusable in reasons.items():
        if (usable & unusable).any():
            warn(f"measurements that {reason} are passed over: {list(given.index[usable & unusable][:5])}")
        usable &= ~unusable
    rows = rows[usable].astype({"bus": np.intp})
    # A bus's power is that of its load.
    power = np.where(rows["branch"] == "", -1, 1) / network.base_mva
    current = np.sqrt(3) * network.base_kv[rows["bus"]] / network.base_mva
    return rows.assign(factor=np.select([rows["type"].isin(["p", "q"]), rows["type"] == "im"], [power, current], 1))


def _summed(rows: pd.DataFrame) -> pd.DataFrame:
    """Gives the injections of joined buses one meter, in which several measurements of one bus stand for their weighted mean."""
    injections = rows[rows["type"].isin(["p", "q"]) & (rows["branch"] == "")]
    joined = injections[injections.groupby(["type", "bus"])["element"].transform("nunique") > 1]
    if joined.empty:
        return rows
    share = joined["weight"] / joined.groupby(["type", "element"])["weight"].transform("sum")
    sums = joined.assign(id=joined.groupby(["type", "bus"])["id"].transform("+".join), factor=joined["factor"] * share.fillna(1))
    return pd.concat([rows.drop(joined.index), sums])


def _assumed(network: Network, zeros: np.ndarray, has_angles: bool) -> pd.DataFrame:
    """Zero injections as readings; and the references' angles, all of which pandapower holds, whatever angles are read."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    joins = coo_matrix((np.ones(len(network.ends)), tuple(network.ends.T)), (network.size, network.size))
    one_each = not has_angles and connected_components(joins, directed=False)[0] == len(network.references)
    held = network.references[:0] if one_each else network.references
    parts = [("p", zeros, 0, SOFT_ZERO), ("q", zeros, 0, SOFT_ZERO), ("va", held, network.angles[held], 0)]
    return pd.concat(
        pd.DataFrame({
            "id": f"assumed {kind} at " + network.bus_ids[buses], "type": kind, "bus": buses, "branch": "", "value": value,
            "sigma": sigma,
        })
        for kind, buses, value, sigma in parts
    )
