"""The integrals that are known by sight. Each rule states when it converges.

To add one, write a function with the same signature and list it in KERNELS, or in LAST_RESORTS if
its result is a function that an elementary method should get the chance to avoid.
"""

import sympy as sp

from derive.calculus.gammas import beta, gamma
from derive.calculus.integration.problem import Linear, Problem
from derive.calculus.quotient import coefficients, is_zero
from derive.calculus.work import Diverges, NoMatch, Rule, Work, rule
from derive.notation import special
from derive.notation.construct import call, is_small_integer, power, substitute

Kernel = Rule[Problem]
_HALF_LINE, _UNIT = (0, sp.oo), (0, 1)
_AT_ZERO = "the integrand grows too fast towards an end of the range"
_AT_INFINITY = "the integrand does not fall fast enough towards infinity"


@rule("Power rule")
def polynomial(p: Problem, work: Work) -> sp.Expr | None:
    lower, upper = p.limits
    if not (p.has_form() and p.shape.is_Integer and p.shape > 0):
        return None
    if lower.is_infinite or upper.is_infinite:
        signs = {1 if end is sp.oo or p.shape.is_odd else -1 for end in p.limits if end.is_infinite}
        raise Diverges(_AT_INFINITY, signs.pop() if len(signs) == 1 else 0)
    return (power(upper, p.shape) - power(lower, p.shape)) / p.shape


@rule("Power rule")
def power_law(p: Problem, work: Work) -> sp.Expr | None:
    (lower, upper), a = p.limits, p.shape
    if not p.has_form() or lower.is_infinite:
        return None
    work.require(lower, "nonnegative" if lower == 0 else "positive")
    if lower == 0:
        if upper is sp.oo:
            raise Diverges("no power is integrable both at zero and at infinity")
        work.converges_if(a, _AT_ZERO)
        return power(upper, a) / a
    if upper is sp.oo:
        work.converges_if(-a, _AT_INFINITY)
        return -power(lower, a) / a
    if a == 0:
        return sp.log(upper / lower)
    work.require(a, "nonzero")
    return (power(upper, a) - power(lower, a)) / a


@rule("Exponential kernel")
def exponential(p: Problem, work: Work) -> sp.Expr | None:
    (lower, upper), b = p.limits, p.rate
    if not (p.has_form(exponent=(p.x,)) and is_small_integer(p.shape, 1)):
        return None
    if p.shape > 1 and (p.limits == _HALF_LINE or p.shape > 5):
        return None
    if lower.is_infinite:
        if upper.is_infinite:
            raise Diverges(_AT_INFINITY, 1 if p.shape.is_odd else None)
        if not work.assume(-b):
            raise Diverges(_AT_INFINITY, 1 if p.shape.is_odd else -1)
    elif upper.is_infinite:
        work.converges_if(b, _AT_INFINITY)
    else:
        work.require(b, "nonzero")
    n = int(p.shape) - 1

    def beyond(x: sp.Expr) -> sp.Expr:
        terms = (sp.ff(n, j) * x ** (n - j) / b ** (j + 1) for j in range(n + 1))
        return sp.S.Zero if x.is_infinite else call(sp.exp, -b * x) * sp.Add(*terms)

    return beyond(lower) - beyond(upper)


@rule("Gamma kernel")
def gamma_kernel(p: Problem, work: Work) -> sp.Expr | None:
    if not (p.has_form(exponent=(p.x,)) and p.limits == _HALF_LINE):
        return None
    work.converges_if(p.shape, _AT_ZERO)
    work.converges_if(p.rate, _AT_INFINITY)
    return gamma(p.shape) * power(p.rate, -p.shape)


@rule("Incomplete gamma kernel")
def incomplete_gamma(p: Problem, work: Work) -> sp.Expr | None:
    (lower, upper), a, b = p.limits, p.shape, p.rate
    if not p.has_form(exponent=(p.x,)) or lower.is_infinite:
        return None
    work.require(lower, "nonnegative" if lower == 0 else "positive")
    if upper is sp.oo:
        work.converges_if(b, _AT_INFINITY)
        return call(sp.uppergamma, a, b * lower) * power(b, -a)
    if lower == 0:
        work.converges_if(a, _AT_ZERO)
    elif a == 0:
        work.require(b, "nonzero")
        return sp.Ei(-b * upper) - sp.Ei(-b * lower)
    # exp(bx) is written so by those who mean b to have either sign; Kummer's function allows that.
    if not work.facts.is_positive(b) and (
        b.could_extract_minus_sign() or b.free_symbols & work.variables
    ):
        work.require(a)
        ends = (
            power(x, a) * special.hyp1f1(a, a + 1, -b * x) / a if x != 0 else 0
            for x in (upper, lower)
        )
        return next(ends) - next(ends)
    work.require(b)
    if lower == 0:
        return call(sp.lowergamma, a, b * upper) * power(b, -a)
    return (call(sp.uppergamma, a, b * lower) - call(sp.uppergamma, a, b * upper)) * power(b, -a)


@rule("Gaussian kernel")
def gaussian(p: Problem, work: Work) -> sp.Expr | None:
    x, (lower, upper) = p.x, p.limits
    quadratic = p.has_form(exponent=(x**2,)) or p.has_form(exponent=(x**2, x))
    if not (quadratic and is_small_integer(p.shape, 1)):
        return None
    a, b = -p.in_exponent[x**2], -p.rate
    if not work.assume(a):
        if not (lower.is_infinite or upper.is_infinite):
            return None
        raise Diverges(_AT_INFINITY, 1 if p.shape.is_odd or not lower.is_infinite else None)
    mean = b / (2 * a)

    def beyond(end: sp.Expr) -> sp.Expr:
        return 1 - sp.sign(end) if end.is_infinite else sp.erfc(sp.sqrt(a) * (end - mean))

    def edges(n: int) -> sp.Expr:
        edge = x**n * call(sp.exp, b * x - a * x**2)
        top, bottom = (
            0 if end.is_infinite else substitute(edge, {x: end}) for end in (upper, lower)
        )
        return top - bottom

    mass = beyond(lower) - beyond(upper)
    if not (lower.is_infinite or upper.is_infinite):
        mass = mass.rewrite(sp.erf)
    # Integration by parts gives each moment from the two before it.
    moments = [sp.S.Zero, sp.sqrt(sp.pi) / sp.sqrt(a) * call(sp.exp, a * mean**2) * mass / 2]
    for n in range(int(p.shape) - 1):
        moments.append(mean * moments[-1] + (n * moments[-2] - edges(n)) / (2 * a))
    return moments[-1]


@rule("Gaussian kernel with a normal distribution function")
def skew_normal(p: Problem, work: Work) -> sp.Expr | None:
    x, others = p.x, [base for base in p.powers if base != p.x]
    if len(others) != 1 or not isinstance(others[0], sp.erfc | sp.erf) or p.powers[others[0]] != 1:
        return None
    line = coefficients(others[0].args[0], x) or []
    quadratic = x**2 in p.in_exponent and set(p.in_exponent) <= {x, x**2}
    if not (
        quadratic
        and len(line) == 2
        and p.limits == (-sp.oo, sp.oo)
        and is_small_integer(p.shape, 1)
    ):
        return None
    a, b = -p.in_exponent[x**2], sp.Dummy(real=True)
    work.require(a)
    # A normal variable's error function averages to an error function; powers of x come from b.
    averaged = others[0].func((line[0] + line[1] * b / (2 * a)) / sp.sqrt(1 + line[1] ** 2 / a))
    tilted = sp.sqrt(sp.pi / a) * sp.exp(b**2 / (4 * a)) * averaged
    return substitute(tilted.diff(b, p.shape - 1), {b: -p.rate})


def _complement(p: Problem) -> tuple[Linear | None, list[Linear]]:
    """The factor that vanishes at x = 1, and the other linear ones."""
    found = next((line for line in p.linear if is_zero(line.intercept + line.slope)), None)
    return found, [line for line in p.linear if line is not found]


def _beta_parameters(p: Problem, work: Work) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """a, b and the constant c in c x^(a-1) (1-x)^(b-1), which must be integrable on (0, 1)."""
    line, _ = _complement(p)
    b, constant = (
        (line.exponent + 1, power(line.intercept, line.exponent)) if line else (sp.S.One, 1)
    )
    work.converges_if(p.shape, _AT_ZERO)
    work.converges_if(b, _AT_ZERO)
    return p.shape, b, constant


@rule("Beta kernel")
def beta_kernel(p: Problem, work: Work) -> sp.Expr | None:
    if not (p.has_form(linear=1) and p.limits == _UNIT and _complement(p)[0]):
        return None
    a, b, constant = _beta_parameters(p, work)
    return constant * beta(a, b)


@rule("Kummer kernel")
def kummer(p: Problem, work: Work) -> sp.Expr | None:
    line, _ = _complement(p)
    if not (p.has_form(linear=1, exponent=(p.x,)) and p.limits == _UNIT and line):
        return None
    if line.base in p.sums and is_small_integer(p.shape, 1):
        return None
    a, b, constant = _beta_parameters(p, work)
    return constant * beta(a, b) * special.hyp1f1(a, a + b, -p.rate)


def _rising(line: Linear, work: Work) -> tuple[sp.Expr, sp.Expr]:
    """(c + dx)^n as c^n (1 + x/scale)^n, for positive c and d: the constant and the scale."""
    work.require(line.intercept)
    work.require(line.slope)
    return power(line.intercept, line.exponent), line.intercept / line.slope


@rule("Beta-prime kernel")
def beta_prime(p: Problem, work: Work) -> sp.Expr | None:
    if not (p.has_form(linear=1) and p.limits == _HALF_LINE):
        return None
    constant, scale = _rising(p.linear[0], work)
    a, b = p.shape, -p.linear[0].exponent - p.shape
    work.converges_if(a, _AT_ZERO)
    work.converges_if(b, _AT_INFINITY)
    return constant * power(scale, a) * beta(a, b)


@rule("Generalised inverse Gaussian kernel")
def bessel(p: Problem, work: Work) -> sp.Expr | None:
    if not (p.has_form(exponent=(p.x, 1 / p.x)) and p.limits == _HALF_LINE):
        return None
    b, c, order = p.rate, -p.in_exponent[1 / p.x], p.shape
    work.converges_if(b, _AT_INFINITY)
    work.converges_if(c, _AT_ZERO)
    z = 2 * sp.sqrt(b) * sp.sqrt(c)
    function = sp.besselk(order, z)
    if is_small_integer(n := abs(order) - sp.S.Half, 0):
        terms = (
            sp.factorial(n + k) / (sp.factorial(k) * sp.factorial(n - k) * (2 * z) ** k)
            for k in range(n + 1)
        )
        function = sp.sqrt(sp.pi / (2 * z)) * call(sp.exp, -z) * sp.Add(*terms)
    return 2 * power(c / b, order / 2) * function


@rule("Incomplete beta kernel")
def incomplete_beta(p: Problem, work: Work) -> sp.Expr | None:
    if not p.has_form(linear=1) or p.span.lower.is_infinite:
        return None
    line, a = p.linear[0], p.shape
    work.require(p.span.lower, "nonnegative")
    work.require(line.intercept)
    side = work.orient(line.slope)
    if not side:
        return None
    scale = side * line.intercept / line.slope
    if side < 0:
        b, ends = line.exponent + 1, [end / scale for end in p.limits]
        work.require(
            1 - ends[1], "nonnegative" if work.assume(b) or is_zero(ends[1] - 1) else "positive"
        )
    else:
        b = -line.exponent - a
        ends = [sp.S.One if end is sp.oo else end / (end + scale) for end in p.limits]
    constant = power(line.intercept, line.exponent) * power(scale, a)
    if is_zero(ends[1] - 1):
        work.converges_if(b, _AT_ZERO if side < 0 else _AT_INFINITY)
        return constant * _lower_beta(b, a, 1 - ends[0])
    if ends[0] == 0:
        work.converges_if(a, _AT_ZERO)
    work.require(a)
    return constant * (_lower_beta(a, b, ends[1]) - _lower_beta(a, b, ends[0]))


def _lower_beta(a: sp.Expr, b: sp.Expr, x: sp.Expr) -> sp.Expr:
    if a == b == sp.S.Half:
        return 2 * sp.asin(sp.sqrt(x))
    if (a, b) == (sp.S.Half, 0):
        return 2 * sp.atanh(sp.sqrt(x))
    return special.lowerbeta(a, b, x)


@rule("Tricomi kernel")
def tricomi(p: Problem, work: Work) -> sp.Expr | None:
    if not (p.has_form(linear=1, exponent=(p.x,)) and p.limits == _HALF_LINE):
        return None
    constant, scale = _rising(p.linear[0], work)
    work.converges_if(p.shape, _AT_ZERO)
    work.converges_if(p.rate, _AT_INFINITY)
    function = special.hyperu(p.shape, p.shape + p.linear[0].exponent + 1, p.rate * scale)
    return constant * power(scale, p.shape) * gamma(p.shape) * function


@rule("Euler's hypergeometric kernel")
def euler(p: Problem, work: Work) -> sp.Expr | None:
    if p.limits == _HALF_LINE and p.has_form(linear=2):
        (first, scale), (second, other_scale) = (_rising(line, work) for line in p.linear)
        a, n = p.shape, -p.linear[1].exponent
        b = n - p.linear[0].exponent - a
        work.converges_if(a, _AT_ZERO)
        work.converges_if(b, _AT_INFINITY)
        function = special.hyp2f1(n, a, a + b, 1 - scale / other_scale)
        return first * second * power(scale, a) * beta(a, b) * function
    _, others = _complement(p)
    if not (p.limits == _UNIT and len(others) == 1 and p.has_form(linear=len(p.linear))):
        return None
    (line,) = others
    work.require(line.intercept)
    work.require(line.intercept + line.slope)
    a, b, constant = _beta_parameters(p, work)
    function = special.hyp2f1(-line.exponent, a, a + b, -line.slope / line.intercept)
    return constant * power(line.intercept, line.exponent) * beta(a, b) * function


@rule("Bose and Fermi kernel")
def bose(p: Problem, work: Work) -> sp.Expr | None:
    others = [base for base in p.powers if base != p.x]
    if p.in_exponent or len(others) != 1 or p.powers[others[0]] != -1 or p.limits != _HALF_LINE:
        return None
    side, growth = others[0].as_coeff_Add()
    if (
        side not in (1, -1)
        or not isinstance(growth, sp.exp)
        or (rate := growth.args[0] / p.x).has(p.x)
    ):
        return None
    work.require(rate)
    work.require(p.shape - 1)
    alternation = 1 if side < 0 else 1 - power(sp.Integer(2), 1 - p.shape)
    return alternation * gamma(p.shape) * call(sp.zeta, p.shape) * power(rate, -p.shape)


@rule("Von Mises kernel")
def von_mises(p: Problem, work: Work) -> sp.Expr | None:
    if p.powers or len(p.in_exponent) != 1:
        return None
    ((wave, weight),) = p.in_exponent.items()
    if not isinstance(wave, sp.cos | sp.sin) or p.span.upper - p.span.lower != 2 * sp.pi:
        return None
    if wave.args[0].diff(p.x) not in (1, -1):
        raise NoMatch
    return 2 * sp.pi * sp.besseli(0, weight)


KERNELS: list[Kernel] = [
    polynomial,
    power_law,
    exponential,
    gamma_kernel,
    incomplete_gamma,
    gaussian,
    skew_normal,
    beta_kernel,
    kummer,
    beta_prime,
    bessel,
    bose,
    von_mises,
]
LAST_RESORTS: list[Kernel] = [incomplete_beta, tricomi, euler]
