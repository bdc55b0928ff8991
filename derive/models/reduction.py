"""What all the models share: a change to the variable u, and the gamma posterior that results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp
from flint import arb

from derive.calculus.compiled import compiled
from derive.calculus.definite import total
from derive.calculus.facts import Facts
from derive.calculus.likelihood import GammaKernel, Rows, RowSum
from derive.calculus.tidy import tidy
from derive.calculus.transformation import change_variable
from derive.calculus.work import Budget, Work
from derive.notation.names import symbol
from derive.notation.statements import Condition, Range
from numeric.balls import Function, current_bits, working_bits
from numeric.latent import Link
from numeric.mixtures import GammaMixture

U, THETA, TAU = symbol("u"), symbol("theta"), symbol("tau")
SHAPE, RATE = symbol("A"), symbol("R")
"""Of the gamma distribution that u has, given the other parameter."""
GAMMA_KERNEL = U ** (SHAPE - 1) * sp.exp(-RATE * U)
POSITIVE_U = Range(U, sp.S.Zero, sp.oo)


def new_work(*positive: sp.Expr) -> Work:
    return Work(Facts().given(Condition("positive", x) for x in positive), Budget(0))


def change_to_u(
    prior: sp.Expr, span: Range, target: sp.Expr, work: Work
) -> tuple[Mapping[sp.Symbol, sp.Expr], sp.Expr]:
    """The old parameter in terms of u, and the prior in u."""
    quiet = work.branch()
    found = change_variable(prior, span, U, target, quiet)
    old = found.branches[0].old
    work.step("Change the variable", span.variable, old[span.variable], define=(U, target))
    work.step(
        "The Jacobian", sp.Abs(sp.Derivative(span.variable, U), evaluate=False), found.jacobian
    )
    return old, found.density


def gamma_density(work: Work) -> sp.Expr:
    return tidy(GAMMA_KERNEL / total(GAMMA_KERNEL, [POSITIVE_U], work.branch()), work.facts)


def of_log(expr: sp.Expr, x: sp.Symbol = U) -> Function:
    function = compiled(expr, (x,))
    return lambda v: function([v.exp()])


def link_of(value: sp.Expr, complement: sp.Expr, rises: bool) -> Link:
    """A probability, given as a formula in u, as a function of log u."""
    return Link(
        of_log(value), of_log(sp.factor_terms(U * value.diff(U))), rises, of_log(complement)
    )


@dataclass(frozen=True)
class Factor:
    """A kernel, and the rows of data that each contribute one."""

    kernel: GammaKernel
    columns: tuple[sp.Symbol, ...] = ()
    rows: Rows = (((), 1),)


def mixture(
    factors: Sequence[Factor],
    nuisance: sp.Symbol | None,
    constants: Mapping[sp.Symbol, Fraction],
    in_logs: bool = False,
) -> GammaMixture:
    """The product of the factors. With `in_logs`, the mixture runs over the nuisance's logarithm."""
    s = nuisance or sp.Dummy()
    shape = 1 + sum(
        count * Fraction(str(f.kernel.power.subs(dict(zip(f.columns, cells, strict=True)))))
        if f.kernel.power.free_symbols
        else count * Fraction(str(f.kernel.power))
        for f in factors
        for cells, count in f.rows
    )
    logs = [RowSum(f.kernel.log_constant, s, f.columns, f.rows, constants) for f in factors]
    rates = [RowSum(f.kernel.rate, s, f.columns, f.rows, constants) for f in factors]

    def parts(place: arb) -> tuple[arb, arb]:
        # Far out, the sums are huge and their differences are not.
        with working_bits(current_bits() + 256 * min(8, int(abs(float(place)) / 40)) * in_logs):
            value = place.exp() if in_logs else place
            constant = sum(part(value) for part in logs) + place * int(in_logs)
            return constant, sum(part(value) for part in rates)

    return GammaMixture(shape, parts, nuisance is not None)
