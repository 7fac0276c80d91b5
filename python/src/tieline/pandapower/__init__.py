"""Stands in for `pandapower.estimation`, with its arguments, units, signs and result tables. It is imported on first use."""

from ._estimation import chi2_analysis, estimate, remove_bad_data
from ._series import TimeSeries, estimate_series

__all__ = ["TimeSeries", "chi2_analysis", "estimate", "estimate_series", "remove_bad_data"]
