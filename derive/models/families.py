"""The built-in one-parameter families. Each is only its density: the engine derives the rest."""

from dataclasses import dataclass

from derive.errors import InputError


@dataclass(frozen=True)
class Declaration:
    """The same fields as the options of `derive prior`."""

    density: str
    over: str
    param: str
    discrete: bool = False
    assume: tuple[str, ...] = ()


FAMILIES = {
    "binomial": Declaration(
        "binomial(n, k) * p^k * (1 - p)^(n - k)",
        "k=0..n",
        "p=0..1",
        discrete=True,
        assume=("n positive integer",),
    ),
    "poisson": Declaration(
        "lambda^k * exp(-lambda) / k!", "k=0..oo", "lambda=0..oo", discrete=True
    ),
    "exponential": Declaration("lambda * exp(-lambda*t)", "t=0..oo", "lambda=0..oo"),
    "geometric": Declaration("p * (1 - p)^(k - 1)", "k=1..oo", "p=0..1", discrete=True),
    "negative-binomial": Declaration(
        "gamma(k + r) / (k! * gamma(r)) * p^r * (1 - p)^k",
        "k=0..oo",
        "p=0..1",
        discrete=True,
        assume=("r>0",),
    ),
    "normal-mean": Declaration(
        "exp(-(x - mu)^2 / (2*sigma^2)) / (sqrt(2*pi) * sigma)",
        "x=-oo..oo",
        "mu=-oo..oo",
        assume=("sigma>0",),
    ),
    "normal-variance": Declaration(
        "exp(-(x - mu)^2 / (2*v)) / sqrt(2*pi*v)", "x=-oo..oo", "v=0..oo"
    ),
}


def declaration(name: str) -> Declaration:
    """By name, whatever its case, and with hyphens, underscores or spaces between the words."""
    wanted = "".join(filter(str.isalnum, name.lower()))
    for known, family in FAMILIES.items():
        if known.replace("-", "") == wanted:
            return family
    raise InputError(
        f"the family {name!r} is not built in; choose from {', '.join(FAMILIES)}, or give --density"
    )
