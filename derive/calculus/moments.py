"""Normalisers, moments and cumulants: of a variable, of a function of it, of a sum of copies."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

import sympy as sp

from derive.calculus.compiled import ball_at
from derive.calculus.conventions import assume_conventions
from derive.calculus.definite import is_closed, oriented, total
from derive.calculus.sampling import sample_points
from derive.calculus.tidy import tidy
from derive.calculus.work import Budget, Derived, Diverges, Step, Work
from derive.errors import InputError, NoAnswer
from derive.notation.construct import power
from derive.notation.printing import expectation, plain
from derive.notation.statements import Range
from numeric import NumericError
from numeric.balls import working_bits


@dataclass(frozen=True)
class _Stage:
    """A raw moment, and the work that holds all that was assumed on the way to it."""

    expr: sp.Expr
    work: Work


class Moments:
    """Of the sum of `copies` independent copies of `of`, under a density that need not be normalised.

    A moment that diverges is infinite, and one that has no value is NaN.
    """

    def __init__(
        self,
        density: sp.Expr,
        spans: Sequence[Range],
        work: Work,
        *,
        discrete: bool = False,
        of: sp.Expr | None = None,
        copies: sp.Expr = sp.S.One,
    ) -> None:
        self._density, self._spans, self._discrete = density, spans, discrete
        self._of = spans[0].variable if of is None else of
        self._copies, self.steps = copies, work.steps
        require_density(density, spans, work, discrete)
        if not work.assume(copies):
            raise InputError("the number of copies must be positive")
        try:
            mass = total(density, spans, work, discrete)
        except Diverges as error:
            raise Diverges(f"the density cannot be normalised, since {error}", error.sign) from None
        if mass == 0:
            raise NoAnswer("the density's total mass is zero")
        if not work.facts.direction(mass) and is_closed(mass):
            work.attempt(lambda: work.assume(mass))
        self._stages = {sp.S.Zero: _Stage(sp.S.One, work)}
        self.normaliser = work.derived(mass)

    def _raw(self, order: int | sp.Expr) -> _Stage:
        order = sp.S(order)
        if order not in self._stages:
            self._stages[order] = self._integrated(order)
        return self._stages[order]

    def _integrated(self, order: sp.Expr) -> _Stage:
        earlier = self._raw(order - 1 if order.is_Integer and 0 < order <= 30 else 0)
        work = earlier.work.branch()
        if not (is_closed(earlier.expr) and is_closed(self.normaliser.expr)):
            work.budget = Budget(0)
        weight = power(self._of, order)
        try:
            value = total(weight * self._density, self._spans, work, self._discrete)
            value = tidy(value / self.normaliser.expr, work.facts)
        except Diverges as error:
            value = sp.oo if order.is_even else (error.sign or sp.nan) * sp.oo
            work.step("Diverges")
        self.steps.append(Step(work.method(), (expectation(weight), value)))
        return _Stage(value, work)

    def _derived(self, expr: sp.Expr, order: int | sp.Expr) -> Derived:
        work = self._raw(order).work
        finite = not expr.has(sp.oo, -sp.oo, sp.nan)
        return work.derived(tidy(expr, work.facts) if finite else expr)

    def _one_copy(self, order: int) -> list[sp.Expr]:
        """The cumulants up to this order, by the recurrence that ties them to the raw moments."""
        raw = [self._raw(j).expr for j in range(order + 1)]
        cumulants = [sp.S.Zero]
        for n in range(1, order + 1):
            lower = (comb(n - 1, j - 1) * cumulants[j] * raw[n - j] for j in range(1, n))
            cumulants.append(raw[n] - sp.Add(*lower))
        return cumulants

    def _unbounded(self, order: int) -> sp.Expr | None:
        """What a central moment is if the raw one of its order is not finite."""
        top, mean = self._raw(order).expr, self._raw(1).expr
        if not (top.is_infinite or top is sp.nan):
            return None
        return sp.nan if mean is sp.nan else top

    def _from_cumulants(self, order: int, centred: bool) -> sp.Expr:
        cumulants = [self._copies * k for k in self._one_copy(order)]
        cumulants[1] = sp.S.Zero if centred else cumulants[1]
        moments = [sp.S.One]
        for n in range(1, order + 1):
            terms = (comb(n - 1, j - 1) * cumulants[j] * moments[n - j] for j in range(1, n + 1))
            moments.append(sp.Add(*terms))
        return moments[order]

    def raw(self, order: int | sp.Expr) -> Derived:
        single = self._raw(order).expr
        if self._copies == 1 or single.is_infinite or single is sp.nan:
            return self._derived(single, order)
        if not sp.S(order).is_Integer:
            raise InputError("a moment of a sum of copies needs a whole-number order")
        return self._derived(self._from_cumulants(int(order), centred=False), order)

    def central(self, order: int) -> Derived:
        unbounded = self._unbounded(order)
        return self._derived(unbounded or self._from_cumulants(order, centred=True), order)

    def cumulant(self, order: int) -> Derived:
        unbounded = self._unbounded(order)
        if unbounded is not None and order > 3 and self._unbounded(2) is not None:
            unbounded = sp.nan
        return self._derived(unbounded or self._copies * self._one_copy(order)[order], order)

    def standardised(self, order: int) -> Derived:
        variance, central = self.central(2).expr, self.central(order).expr
        highest = max(order, 2)
        if variance in (0, sp.oo, sp.nan):
            return self._derived(sp.nan, highest)
        if central.is_infinite or central is sp.nan:
            return self._derived(central, highest)
        ratio = self._derived(central / variance ** sp.Rational(order, 2), highest)
        if order != 4 or self._copies == 1:
            return ratio
        # The excess is what shrinks with the number of copies, so show it apart.
        return Derived(3 + tidy(ratio.expr - 3, ratio.facts), ratio.conditions, ratio.facts)


def require_density(density: sp.Expr, spans: Sequence[Range], work: Work, discrete: bool) -> None:
    """Refuse a function that is negative somewhere, as far as sampling it can show."""
    upright, _ = oriented(spans, work, discrete)
    if upright != list(spans):
        raise InputError("a density's range runs upwards: put the lower limit first")
    with work.within(*spans, discrete=discrete):
        assume_conventions(density, work, density=True)
        facts = work.facts
    if facts.is_nonnegative(density) or not is_closed(density):
        return
    # With free parameters, a negative value may only mean that the sample is not a meant one.
    symbols = density.free_symbols.union(*(span.parameters for span in spans))
    if symbols <= {span.variable for span in spans}:
        for point in sample_points(facts, symbols, 60, wide=True):
            try:
                with working_bits(128):
                    negative = ball_at(density, point) < 0
            except NumericError:
                return
            if negative:
                place = ", ".join(f"{plain(x)} = {float(v):.4g}" for x, v in point.items())
                raise InputError(f"a density cannot be negative, and this is at {place}")
