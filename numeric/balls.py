"""The working arithmetic: Arb balls, a midpoint with a proven radius and an unbounded exponent."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from functools import wraps
from typing import ParamSpec, TypeAlias, TypeVar

from flint import arb, ctx, fmpq

Function = Callable[[arb], arb]
Real: TypeAlias = int | float | str | Fraction | Decimal | arb | Callable[[], arb]
"""A number; a callable gives an irrational one afresh at each working precision."""

BITS_PER_DIGIT = math.log2(10)
_SPARE_BITS = 28

# Arb's precision and SymPy's cache are shared by the whole process, so threads take turns.
TURN = threading.RLock()
_P = ParamSpec("_P")
_T = TypeVar("_T")


def in_turn(function: Callable[_P, _T]) -> Callable[_P, _T]:
    @wraps(function)
    def waiting(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with TURN:
            return function(*args, **kwargs)

    return waiting


@contextmanager
def working_bits(bits: int) -> Iterator[None]:
    with TURN:
        saved, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = saved


def bits_for(digits: int) -> int:
    return int(digits * BITS_PER_DIGIT) + _SPARE_BITS


def current_bits() -> int:
    return int(ctx.prec)


def current_digits() -> int:
    """The digits that an inner computation owes to the one that set the precision."""
    return max(6, int((current_bits() - _SPARE_BITS) / BITS_PER_DIGIT) + 2)


def exact(value: int | float | str | Fraction | Decimal) -> Fraction:
    """A decimal as it is written: 0.1 is 1/10."""
    return Fraction(str(value)) if isinstance(value, float) else Fraction(value)


def is_infinite(value: Real) -> bool:
    return isinstance(value, float) and math.isinf(value)


def ball(value: Real) -> arb:
    """`value` at the working precision."""
    if isinstance(value, arb):
        return value
    if type(value) is Fraction:
        return arb(fmpq(*value.as_integer_ratio()))
    if callable(value):
        return value()
    if isinstance(value, int) or (isinstance(value, float) and not math.isfinite(value)):
        return arb(value)
    if isinstance(value, Decimal):
        return arb(str(value))
    return arb(fmpq(*exact(value).as_integer_ratio()))


def midpoint(value: arb) -> Fraction:
    mantissa, exponent = value.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def log2_size(value: arb) -> float:
    """About log2 of the largest magnitude in the ball; -inf for zero, +inf if unbounded."""
    if not value.is_finite():
        return math.inf
    if value.is_zero():
        return -math.inf
    mantissa, exponent = value.abs_upper().man_exp()
    return float(max(-(10**300), min(10**300, int(exponent) + mantissa.bit_length())))


def sign(value: arb) -> int:
    """+1 or -1 if the whole ball has that sign, otherwise 0."""
    return 1 if value > 0 else -1 if value < 0 else 0


def widen(value: arb, error: arb) -> arb:
    return value + arb(0, error.abs_upper())


def infinite_sign(value: arb) -> int:
    """+1 or -1 for an exact infinity, otherwise 0."""
    return 0 if value.is_finite() else sign(value)
