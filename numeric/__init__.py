"""Numbers with known accuracy: quadrature, roots, and distributions with their summaries."""

from numeric.distribution import Distribution, Interval, Summary
from numeric.errors import Divergent, NoRoot, NotConverged, NumericError, Undefined
from numeric.families import Beta, Gamma
from numeric.number import Number
from numeric.solve import find_root, integrate

__all__ = [
    "Beta",
    "Distribution",
    "Divergent",
    "Gamma",
    "Interval",
    "NoRoot",
    "NotConverged",
    "Number",
    "NumericError",
    "Summary",
    "Undefined",
    "find_root",
    "integrate",
]
