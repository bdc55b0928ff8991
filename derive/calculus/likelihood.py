"""A likelihood's factors as gamma kernels in one parameter, and their sums over rows of data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import sympy as sp
from flint import arb

from derive.calculus.compiled import compiled
from derive.errors import InputError
from derive.notation.construct import release
from derive.notation.printing import plain
from numeric.balls import ball, current_bits

Rows = Sequence[tuple[Sequence[Fraction], int]]
"""The values of the row's symbols, and how many rows have them."""


def expanded_log(expr: sp.Expr) -> sp.Expr:
    """For a product whose bases are all positive."""
    signed = {x: sp.Dummy(x.name, positive=True) for x in expr.free_symbols}
    logarithm = sp.expand(
        sp.log(sp.powdenest(release(expr).xreplace(signed), force=True)), force=True
    )
    return logarithm.xreplace({dummy: x for x, dummy in signed.items()})


@dataclass(frozen=True)
class GammaKernel:
    """u^power exp(log_constant - u rate)"""

    power: sp.Expr
    rate: sp.Expr
    log_constant: sp.Expr

    @classmethod
    def of(cls, factor: sp.Expr, u: sp.Symbol) -> "GammaKernel":
        logarithm = expanded_log(factor)
        power, rate = logarithm.coeff(sp.log(u)), -logarithm.coeff(u)
        rest = sp.Add(*(term for term in sp.Add.make_args(logarithm) if not term.has(u)))
        if (
            sp.Tuple(power, rate).has(u)
            or sp.expand(logarithm - power * sp.log(u) + rate * u - rest) != 0
        ):
            raise InputError(
                f"{plain(factor)} is not a gamma kernel in {plain(u)}; the model's hazard must be "
                "proportional to a function of its rate, and its prior a power of that"
            )
        return cls(power, rate, rest)


class RowSum:
    """The sum of a formula over rows, as a function of one parameter.

    What does not involve the parameter is summed or tabulated once for each precision.
    """

    def __init__(
        self,
        expr: sp.Expr,
        parameter: sp.Symbol,
        columns: tuple[sp.Symbol, ...],
        rows: Rows,
        constants: Mapping[sp.Symbol, Fraction],
    ) -> None:
        self._parameter, self._columns, self._rows = parameter, columns, rows
        self._terms = sp.Add.make_args(
            sp.S(expr).xreplace({x: sp.Rational(v) for x, v in constants.items()})
        )
        self._prepared = cache(
            lambda _bits: [self._prepare(term) for term in self._terms if term != 0]
        )

    def __call__(self, value: arb) -> arb:
        return sum((term(value) for term in self._prepared(current_bits())), arb(0))

    def _each(self, expr: sp.Expr) -> list[arb]:
        function = compiled(expr, self._columns)
        return [function([ball(cell) for cell in cells]) for cells, _ in self._rows]

    def _prepare(self, term: sp.Expr) -> Callable[[arb], arb]:
        s = self._parameter
        outer, inner = term.as_independent(*self._columns, as_Add=False)
        fixed, varying = inner.as_independent(s, as_Add=False)
        factor = compiled(outer, (s,))
        weights = [w * count for w, (_, count) in zip(self._each(fixed), self._rows, strict=True)]
        if varying == 1:
            total = sum(weights, arb(0))
            return lambda value: factor([value]) * total
        slope, feature = expanded_log(varying).as_independent(*self._columns, as_Add=False)
        if not feature.has(s):
            pairs, scaled = (
                list(zip(weights, self._each(feature), strict=True)),
                compiled(slope, (s,)),
            )

            def exponentials(value: arb) -> arb:
                c = scaled([value])
                return factor([value]) * sum((w * (c * x).exp() for w, x in pairs), arb(0))

            return exponentials
        function = compiled(varying, (s, *self._columns))
        rows = [
            (w, [ball(c) for c in cells]) for w, (cells, _) in zip(weights, self._rows, strict=True)
        ]
        return lambda v: factor([v]) * sum((w * function([v, *cells]) for w, cells in rows), arb(0))
