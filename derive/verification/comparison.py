"""The two sides of a link at one point: do they agree, differ, or can nothing be said?"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

import sympy as sp
from flint import arb

from derive.calculus.compiled import ball_at
from derive.calculus.definite import with_operators_done
from derive.calculus.evaluation import operator_depth
from derive.calculus.sampling import Sample, holds_at
from derive.calculus.spot_check import at_sample
from derive.calculus.work import Budget, Diverges, Work
from derive.errors import DeriveError
from derive.notation.construct import release, substitute
from derive.notation.inert import OPERATORS
from derive.notation.statements import Condition
from numeric import Divergent, NumericError
from numeric.balls import ball, bits_for, infinite_sign, widen, working_bits

Result = Literal["holds", "fails", "lacks", "void", "unknown"]
"""lacks: one side has a value, and the other diverges or is not real. void: the point says nothing."""

_DIGITS_IN_FORMULAS = (100, 600)
DIGITS_IN_INTEGRALS = (30, 60)
_DIGITS_IN_NESTED = (10,)


@dataclass(frozen=True)
class Value:
    """A ball, which may be infinite, or else why there is none."""

    ball: arb | None = None
    problem: Literal["", "no limit", "not real", "pole", "unknown"] = ""

    @property
    def is_finite(self) -> bool:
        return self.ball is not None and bool(self.ball.is_finite())


@dataclass(frozen=True)
class Quantity:
    """One side, and the closed form that the engine found for it under some conditions."""

    expr: sp.Expr
    closed: sp.Expr | None = None
    conditions: tuple[Condition, ...] = ()

    def form_at(self, point: Sample, direct: bool) -> sp.Expr:
        """Quadrature is independent of the engine, but too slow for nested integrals."""
        nested = operator_depth(self.expr) > 1
        if (
            self.closed is not None
            and (nested or not direct)
            and all(holds_at(c, point) for c in self.conditions)
        ):
            return self.closed
        return self.expr


@dataclass(frozen=True)
class Trial:
    result: Result
    point: Sample
    left: Value
    right: Value
    digits: int


def _has_reversed_range(expr: sp.Expr) -> bool:
    lengths = (
        upper - lower for part in expr.atoms(sp.Sum, sp.Product) for _, lower, upper in part.limits
    )
    return any(length.is_Integer and length < -1 for length in lengths)


def value_at(
    expr: sp.Expr, point: Sample, digits: int, rounded: Mapping[sp.Symbol, Sequence[Decimal]]
) -> Value:
    with working_bits(bits_for(digits)):
        balls = {x: ball(low).union(ball(high)) for x, (low, high) in rounded.items()}
        try:
            if (
                not expr.has(*OPERATORS)
                and (quick := ball_at(expr, {**point, **balls})).is_finite()
            ):
                return Value(quick)
            there = at_sample(expr, point)
            if there.has(sp.zoo, sp.nan) or _has_reversed_range(there):
                return Value(problem="pole")
            if _has_negative_root(there):
                return Value(problem="not real")
            if operator_depth(there) > 1:
                there = with_operators_done(there, [], Work(budget=Budget(0)))
            found = ball_at(there, balls)
        except (Divergent, Diverges) as error:
            return _divergent(expr, error.sign)
        except (NumericError, DeriveError):
            return Value(problem="unknown")
        if found.is_finite() or infinite_sign(found):
            return Value(found)
        return Value(problem="not real" if _is_complex(there) else "unknown")


def _divergent(expr: sp.Expr, sign: int | None) -> Value:
    """The sign is known only if the divergent part is the whole."""
    operators = [part for part in sp.preorder_traversal(expr) if isinstance(part, OPERATORS)]
    if len(operators) > 1 and operator_depth(expr) == 1 and not expr.is_Add:
        return Value(problem="unknown")
    if any(
        isinstance(part, OPERATORS)
        for f in expr.atoms(sp.Function, sp.Pow)
        for part in f.args
        if f.is_Function or f.exp.is_negative
    ):
        return Value(problem="unknown")
    return (
        Value(arb(sign * math.inf))
        if sign and isinstance(expr, OPERATORS)
        else Value(problem="no limit")
    )


def _has_negative_root(expr: sp.Expr) -> bool:
    """Whether an integrand is complex in the middle of its range."""
    for integral in expr.atoms(sp.Integral):
        x, lower, upper = integral.limits[0]
        inside = (lower + upper) / 2 if (upper - lower).is_finite else lower + 1 if lower.is_finite else upper - 1 if upper.is_finite else -1
        if _is_complex(substitute(integral.function, {x: sp.S(inside)})):
            return True
    return False


def _is_complex(expr: sp.Expr) -> bool:
    if expr.has(sp.I):
        return not expr.has(sp.exp_polar)
    # A cube root of a negative number is real to some authors, so it proves nothing.
    exponents = {p.base: release(p.exp) for p in expr.atoms(sp.Pow) if not p.exp.is_integer}
    even_roots = [base for base, n in exponents.items() if n.is_Rational and n.q not in (1, 3, 5, 7)]
    suspects = [*even_roots, *(log.args[0] for log in expr.atoms(sp.log))]
    return any(not s.free_symbols and not s.has(*OPERATORS) and ball_at(s) < 0 for s in suspects)


class Comparison:
    def __init__(
        self,
        relation: str,
        left: Quantity,
        right: Quantity,
        rounded: Mapping[sp.Symbol, Sequence[Decimal]],
    ) -> None:
        self.relation, self.left, self.right, self._rounded = relation, left, right, rounded

    @property
    def is_cheap(self) -> bool:
        return not any(
            (side.closed or side.expr).has(*OPERATORS) for side in (self.left, self.right)
        )

    def at(self, point: Sample, direct: bool = False) -> Trial:
        """A failure is believed only if it recurs, at a higher precision and by quadrature."""
        trial = self.once(point, direct, recheck=False)
        if trial.result != "fails" or trial.digits in _DIGITS_IN_NESTED:
            return trial
        again = self.once(point, direct=True, recheck=True)
        return trial if again.result == "unknown" and not direct else again

    def once(self, point: Sample, direct: bool = False, recheck: bool = False) -> Trial:
        forms = [side.form_at(point, direct) for side in (self.left, self.right)]
        ladder = (
            _DIGITS_IN_FORMULAS
            if not any(f.has(*OPERATORS) for f in forms)
            else DIGITS_IN_INTEGRALS
        )
        if any(operator_depth(form) > 1 for form in forms):
            ladder = _DIGITS_IN_NESTED
        for digits in ladder:
            digits += 8 * recheck
            left, right = (value_at(form, point, digits, self._rounded) for form in forms)
            with working_bits(bits_for(digits)):
                result = self._judge(left, right, forms, min(digits, 30))
            if result != "unknown" or not (left.is_finite and right.is_finite):
                break
        return Trial(result, point, left, right, digits)

    def _judge(self, left: Value, right: Value, forms: Sequence[sp.Expr], digits: int) -> Result:
        problems = {left.problem, right.problem}
        if "unknown" in problems or "pole" in problems:
            return "unknown" if "unknown" in problems else "void"
        if left.ball is not None and right.ball is not None and left.is_finite and right.is_finite:
            return self._compare(left.ball, right.ball, forms, digits)
        signs = [
            infinite_sign(value.ball) if value.ball is not None else None for value in (left, right)
        ]
        if any(form.is_infinite for form in forms) or (
            self.relation not in ("=", r"\approx") and None not in signs
        ):
            if signs[0] is None or signs[1] is None:
                return "unknown"
            gap = signs[0] - signs[1]
            holds = {
                "<": gap < 0,
                "<=": gap <= 0,
                ">": gap > 0,
                ">=": gap >= 0,
                "!=": gap != 0,
            }.get(self.relation, gap == 0)
            return (
                "holds"
                if holds
                else "fails"
                if any(form.is_infinite for form in forms)
                else "lacks"
            )
        return "lacks" if left.is_finite or right.is_finite else "void"

    def _compare(self, left: arb, right: arb, forms: Sequence[sp.Expr], digits: int) -> Result:
        gap = left - right
        if any(form.has(*OPERATORS) for form in forms) and not self._rounded:
            gap = widen(gap, 100 * gap.rad())
        if self._rounded:
            measured = [
                v
                for v, form in zip((left, right), forms, strict=True)
                if not form.has(*self._rounded)
            ]
            sharp = all(v.rad() * 1e6 <= gap.rad() for v in measured)
            return "fails" if not gap.contains(0) else "holds" if sharp else "unknown"
        size = max(left.abs_lower(), right.abs_lower())
        is_zero = any(value.is_zero() for value in (left, right)) or size.is_zero()
        equal = gap.contains(0) and gap.rad() <= (arb(1) if is_zero else size) * arb(10) ** (
            4 - digits + 6 * (digits > 20)
        )
        if self.relation in ("=", r"\approx", "!="):
            if not equal and gap.contains(0):
                return "unknown"
            return "holds" if equal == (self.relation != "!=") else "fails"
        excess = gap if self.relation[0] == ">" else -gap
        if excess > 0 or excess < 0:
            return "holds" if excess > 0 else "fails"
        if "=" in self.relation:
            return "holds" if equal else "unknown"
        return "fails" if gap.is_zero() else "void"

    def margin(self, point: Sample) -> float:
        """How nearly an inequality fails: negative once it does."""
        left, right = (
            value_at(side.form_at(point, False), point, 40, {}).ball
            for side in (self.left, self.right)
        )
        if left is None or right is None:
            return math.inf
        with working_bits(bits_for(40)):
            share = (left - right) / (abs(left) + abs(right))
            return (
                (1 if self.relation[0] == ">" else -1) * float(share)
                if share.rad() < 1e-20
                else math.inf
            )
