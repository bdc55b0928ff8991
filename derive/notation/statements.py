"""Conditions and ranges: what is said about symbols, as opposed to computed with them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import sympy as sp

from derive.notation.construct import substitute

ConditionKind = Literal["positive", "nonnegative", "nonzero", "integer", "real"]


@dataclass(frozen=True)
class Condition:
    """That `expr` is of this kind: a > 1 is Condition("positive", a - 1)."""

    kind: ConditionKind
    expr: sp.Expr

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Condition":
        return Condition(self.kind, substitute(self.expr, values))


@dataclass(frozen=True)
class Range:
    variable: sp.Symbol
    lower: sp.Expr
    upper: sp.Expr

    @property
    def limits(self) -> tuple[sp.Symbol, sp.Expr, sp.Expr]:
        return self.variable, self.lower, self.upper

    @property
    def parameters(self) -> set[sp.Symbol]:
        return set(self.lower.free_symbols | self.upper.free_symbols)

    @property
    def is_finite(self) -> bool:
        return not (self.lower.is_infinite or self.upper.is_infinite)

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Range":
        return Range(self.variable, substitute(self.lower, values), substitute(self.upper, values))

    def test(self) -> sp.Basic:
        """That the variable lies in the range or on an end of it."""
        return sp.And(*(condition.expr >= 0 for condition in self.conditions()))

    def conditions(self, discrete: bool = False) -> list[Condition]:
        """That the variable lies in the range: inside it, or on its integers, ends included."""
        kind: ConditionKind = "nonnegative" if discrete else "positive"
        gaps = [self.variable - self.lower] if self.lower is not -sp.oo else []
        gaps += [self.upper - self.variable] if self.upper is not sp.oo else []
        found = [Condition(kind, gap) for gap in gaps]
        return [Condition("integer", self.variable), *found] if discrete else found
