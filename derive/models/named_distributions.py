"""Distributions by name, each in its usual parametrisations. Only densities are declared.

In a density, x is the variable, and a, b and c are the parameters in the order written.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parametrisation:
    parameters: tuple[str, ...]
    density: str
    over: str
    positive: str = "abc"
    """Which parameters must be positive."""
    discrete: bool = False
    probability: str = ""
    """The parameter, if any, that lies between 0 and 1."""


def _form(
    parameters: str, density: str, over: str = "x=0..oo", positive: str = "abc"
) -> Parametrisation:
    return Parametrisation(tuple(parameters.split(", ")), density, over, positive)


def _mass(
    parameters: str, density: str, over: str = "x=0..oo", probability: str = ""
) -> Parametrisation:
    return Parametrisation(tuple(parameters.split(", ")), density, over, "abc", True, probability)


_LINE, _UNIT = "x=-oo..oo", "x=0..1"
_NORMAL = {
    "variance": "exp(-(z - a)^2/(2*b))/sqrt(2*pi*b)",
    "standard deviation": "exp(-(z - a)^2/(2*b^2))/(b*sqrt(2*pi))",
    "precision": "sqrt(b/(2*pi))*exp(-b*(z - a)^2/2)",
}

DISTRIBUTIONS: dict[str, list[Parametrisation]] = {
    "normal n gaussian norm": [
        _form(f"mean, {spread}", f.replace("z", "x"), _LINE, "b") for spread, f in _NORMAL.items()
    ],
    "lognormal ln lognorm logn": [
        _form(f"log-mean, log-{spread}", f.replace("z", "log(x)") + "/x", positive="b")
        for spread, f in list(_NORMAL.items())[:2]
    ],
    "gamma ga gam g": [
        _form("shape, rate", "b^a*x^(a-1)*exp(-b*x)/gamma(a)"),
        _form("shape, scale", "x^(a-1)*exp(-x/b)/(b^a*gamma(a))"),
    ],
    "invgamma inversegamma ig": [
        _form("shape, scale", "b^a*x^(-a-1)*exp(-b/x)/gamma(a)"),
        _form("shape, inverse scale", "x^(-a-1)*exp(-1/(b*x))/(b^a*gamma(a))"),
    ],
    "exponential exp expo": [_form("rate", "a*exp(-a*x)"), _form("mean", "exp(-x/a)/a")],
    "beta be bet": [_form("alpha, beta", "x^(a-1)*(1-x)^(b-1)/beta(a, b)", _UNIT)],
    "uniform u unif": [_form("lower, upper", "1/(b - a)", "x=a..b", "")],
    "chisquared chisq chisquare": [
        _form("degrees of freedom", "x^(a/2-1)*exp(-x/2)/(2^(a/2)*gamma(a/2))")
    ],
    "t student studentt": [
        _form("degrees of freedom", "(1 + x^2/a)^(-(a+1)/2)/(sqrt(a)*beta(1/2, a/2))", _LINE)
    ],
    "f": [
        _form(
            "numerator, denominator", "(a/b)^(a/2)*x^(a/2-1)*(1 + a*x/b)^(-(a+b)/2)/beta(a/2, b/2)"
        )
    ],
    "weibull weib wei": [
        _form("shape, scale", "a/b*(x/b)^(a-1)*exp(-(x/b)^a)"),
        _form("shape, rate", "a*b*(b*x)^(a-1)*exp(-(b*x)^a)"),
        _form("scale, shape", "b/a*(x/a)^(b-1)*exp(-(x/a)^b)"),
        _form("rate, shape", "a*b*(a*x)^(b-1)*exp(-(a*x)^b)"),
        _form("shape, multiplier of x^shape", "a*b*x^(a-1)*exp(-b*x^a)"),
    ],
    "pareto": [
        _form("minimum, shape", "b*a^b/x^(b+1)", "x=a..oo"),
        _form("shape, minimum", "a*b^a/x^(a+1)", "x=b..oo"),
        _form("shape, scale of the Lomax form", "a*b^a/(x + b)^(a+1)"),
    ],
    "rayleigh": [
        _form("scale", "x/a^2*exp(-x^2/(2*a^2))"),
        _form("squared scale", "x/a*exp(-x^2/(2*a))"),
    ],
    "laplace lap": [_form("location, scale", "exp(-abs(x - a)/b)/(2*b)", _LINE, "b")],
    "cauchy": [_form("location, scale", "b/(pi*(b^2 + (x - a)^2))", _LINE, "b")],
    "logistic": [_form("location, scale", "exp(-(x-a)/b)/(b*(1 + exp(-(x-a)/b))^2)", _LINE, "b")],
    "gumbel": [_form("location, scale", "exp(-(x-a)/b - exp(-(x-a)/b))/b", _LINE, "b")],
    "poisson pois poi po poiss": [_mass("mean", "a^x*exp(-a)/x!")],
    "bernoulli bern ber": [_mass("probability", "a^x*(1-a)^(1-x)", _UNIT, "a")],
    "binomial bin binom b": [
        _mass("trials, probability", "binomial(a, x)*b^x*(1-b)^(a-x)", "x=0..a", "b")
    ],
    "geometric geom geo": [
        _mass("success probability (counting trials)", "a*(1-a)^(x-1)", "x=1..oo", "a"),
        _mass("success probability (counting failures)", "a*(1-a)^x", probability="a"),
    ],
    "negativebinomial negbin nb negbinom": [
        _mass(
            "successes, their probability (counting failures)",
            "gamma(x+a)/(x!*gamma(a))*b^a*(1-b)^x",
            probability="b",
        ),
        _mass(
            "successes, their probability (counting trials)",
            "binomial(x-1, a-1)*b^a*(1-b)^(x-a)",
            "x=a..oo",
            "b",
        ),
        _mass(
            "failures, success probability (counting successes)",
            "gamma(x+a)/(x!*gamma(a))*(1-b)^a*b^x",
            probability="b",
        ),
    ],
}


def parametrisations(name: str, count: int) -> list[Parametrisation]:
    """Those of the named distribution that take so many parameters; none if it is not known."""
    wanted = "".join(filter(str.isalpha, name.lower()))
    forms = next((forms for names, forms in DISTRIBUTIONS.items() if wanted in names.split()), [])
    return [form for form in forms if len(form.parameters) == count]
