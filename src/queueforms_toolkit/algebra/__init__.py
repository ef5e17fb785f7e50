"""Exact algebra in which equality is decidable: rational functions, sums, series and limits."""

from .lhopital import Limit, LimitError, lhopital, limit, limit_at_infinity
from .rational import RationalFunction, is_zero, normal
from .series import Series, SeriesError, solve_series
from .sums import solve_recurrence, summation

__all__ = [
    "Limit",
    "LimitError",
    "RationalFunction",
    "Series",
    "SeriesError",
    "is_zero",
    "lhopital",
    "limit",
    "limit_at_infinity",
    "normal",
    "solve_recurrence",
    "solve_series",
    "summation",
]
