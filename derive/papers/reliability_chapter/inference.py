"""Sections 3.1 to 3.4: the exponential model, Bayes' theorem, and the two engineers of Table a."""

from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import derive
from derive.papers.items import (
    Cells,
    Definition,
    Formula,
    Item,
    NeedsData,
    Table,
    Value,
    product,
)

_ENDS = ("0", "1000", "2000", "3000", "4000", "5000", "inf")
_BINS = [f"{low} to {high}" for low, high in pairwise(_ENDS)]
_LIFE, _SUM = r"\frac{1}{\theta}e^{-y_i/\theta}", "theta^(-n)*exp(-S/theta)"
_FACTS = "S>0, 0<a<b, n>2, theta>0"
_GAP = r"\gamma(n-{0}, S/a)-\gamma(n-{0}, S/b)".format
_UPDATES = [rf"\theta^{{k_{i}}}(1-\theta)^{{n_{i}-k_{i}}}" for i in (1, 2)]
_COUNTS = "0<theta<1, 0<k_1<n_1, 0<k_2<n_2"


@cache
def _engineer(name: str) -> Any:
    prior = f"bins:{Path(__file__).parent / f'engineer_{name}.csv'}"
    return derive.update(
        {"time": [2000, 2500]}, model="exponential", mean_life=True, prior=prior, above=3000
    )


def _bins(name: str, column: str) -> Cells:
    return {
        (label, column): row[column] for label, row in zip(_BINS, _engineer(name).bins, strict=True)
    }


def _table(letter: str, what: str, name: str, column: str, printed: str, **more: Any) -> Table:
    cells = {(label, column): cell for label, cell in zip(_BINS, printed.split(), strict=True)}
    return Table(f"Table {letter}", what, cells, partial(_bins, name, column), "hours", **more)


def _classical() -> Any:
    found = derive.update(
        model="exponential", prior="jeffreys", events=2, exposure=36000, period=12000
    )
    return next(row for row in found.comparison if row.method == "classical")


def _standardised() -> Any:
    return derive.transform(
        "u^(-2)*exp(-(x_1+x_2)/u)", "u=0..oo", "theta=u", normalise=True, assume="x_1>0, x_2>0"
    ).density


def _mass(limits: str, weight: str = "1") -> Any:
    return derive.integrate(
        f"{weight}*4500/theta^2*exp(-4500/theta)",
        f"theta={limits}",
        assume="0<a<b" if "a" in limits else None,
    ).result


def _beta(events: str, others: str) -> Any:
    return derive.transform(
        f"u^({events})*(1-u)^({others})", "u=0..1", "theta=u", normalise=True
    ).density


def _sequential(number: str, what: str, printed: str, events: str, others: str) -> Formula:
    return Formula(
        number, what, printed, partial(_beta, events, others), _COUNTS, proportional_in=[r"\theta"]
    )


def _chi_squared() -> Any:
    return derive.transform(
        "S^(n-1)*exp(-S/theta)", "S=0..oo", "u=2*S/theta", normalise=True, assume="theta>0, n>0"
    ).density


_bounded = cache(lambda: derive.moments(_SUM, "theta=a..b", assume="S>0, 0<a<b, n>2"))
_FIRST = (r"\theta^{k_1}(1-\theta)^{n_1-k_1}", "k_1", "n_1-k_1")
_BOTH = ("k_1+k_2", "n_1+n_2-k_1-k_2")

ITEMS: list[Item] = [
    Formula(
        "(3.1)",
        "the joint density of n lives",
        r"(1/\theta)^n\exp\left[-\sum_{i=1}^{n}y_i/\theta\right]",
        product("{i=1}^{n}", _LIFE),
        "theta>0",
    ),
    Formula(
        "(3.2)",
        "the estimate S/n, S being the total time, is where the likelihood's slope is",
        "0",
        r"\left.\frac{\partial}{\partial\theta}\log\left(\theta^{-n}e^{-S/\theta}\right)\right|_{\theta=S/n}",
        "S>0, n>0",
    ),
    Formula(
        "(2.3)",
        "the chi-squared density of 2S over the mean life",
        r"(2^n\Gamma(n))^{-1}\exp[-u/2]\,u^{n-1}",
        _chi_squared,
        "n>0, u>0",
    ),
    Formula(
        "(3.4)",
        "the confidence limit: the mean life that makes the statistic equal a quantile c",
        r"\frac{2n\,m}{c}",
        lambda: (
            derive.transform("1", "theta=0..oo", "c=2*n*m/theta", assume="n>0, m>0")
            .branches[0]
            .inverse["theta"]
        ),
        "c>0",
    ),
    Definition("Classical diagram", "the flow of sampling inference"),
    Formula(
        "(3.5)",
        "the uniform prior from a to b",
        "(b-a)^{-1}",
        lambda: derive.transform("1", "u=a..b", "theta=u", normalise=True, assume="0<a<b").density,
        "0<a<b",
    ),
    Formula(
        "(3.6)",
        "the posterior; the chapter writes the lower incomplete gamma function with a capital",
        rf"\frac{{S^{{n-1}}\exp(-S/\theta)}}{{\theta^n\left[{_GAP(1)}\right]}}",
        lambda: rf"\frac{{\theta^{{-n}}e^{{-S/\theta}}}}{{{_bounded().normaliser.latex}}}",
        _FACTS,
    ),
    Formula(
        "(3.7)",
        "its mean",
        rf"S\left[\frac{{{_GAP(2)}}}{{{_GAP(1)}}}\right]",
        lambda: _bounded().mean,
        _FACTS,
    ),
    Definition("(3.8)", "the two-sided probability interval"),
    Definition("Bayesian diagram", "the flow of Bayesian inference"),
    Value(
        "Air conditioner, lower",
        "the classical 90% limit of the reliability, from 2 failures in 3 warranty periods",
        "0.122",
        lambda: _classical().no_event_lower,
        # The 95% point of chi-squared with 6 degrees of freedom, as tabulated.
        r"\exp(-12.5915872/6)",
    ),
    Value(
        "Air conditioner, upper", "the upper limit", "0.888", lambda: _classical().no_event_upper
    ),
    Value(
        "Air conditioner, estimate", "the classical estimate", "0.51", lambda: _classical().no_event
    ),
    NeedsData(
        "Air conditioner, Bayesian",
        "the Bayesian interval (66%, 84%) and estimate 75%",
        "the prior, which is not given",
    ),
    Definition("(3.9)", "the product rule"),
    _sequential("(3.10)", "Bayes' theorem, for k of n under a uniform prior", *_FIRST),
    Formula(
        "(3.11)",
        "the marginal probability in that case",
        r"\int_0^1\binom{n}{k}\theta^k(1-\theta)^{n-k}\,d\theta",
        lambda: (
            derive.integrate(
                "binomial(n,k)*theta^k*(1-theta)^(n-k)", "theta=0..1", assume="0<k<n"
            ).result
        ),
        "0<k<n",
    ),
    _sequential("(3.12)", "the posterior as likelihood times prior, likewise", *_FIRST),
    Definition("(3.13)", "the standardised likelihood"),
    _sequential("(3.14)", "the posterior after a first sample", *_FIRST),
    _sequential("(3.15)", "after a second, in one step", r"\cdot".join(_UPDATES), *_BOTH),
    Formula(
        "(3.16)",
        "and from the first posterior",
        r"p_1\cdot" + _UPDATES[1],
        partial(_beta, *_BOTH),
        _COUNTS,
        proportional_in=[r"\theta"],
        where={"p_1": partial(_beta, *_FIRST[1:])},
    ),
    Definition("Table a", "the engineers' priors"),
    Formula(
        "(3.17)",
        "the standardised likelihood of two lives",
        r"\frac{x_1+x_2}{\theta^2}\exp\{-(x_1+x_2)/\theta\}",
        _standardised,
        "theta>0, x_1>0, x_2>0",
    ),
    Formula(
        "(2.18)",
        "its mass between a and b",
        r"\exp\{-4500/b\}-\exp\{-4500/a\}",
        partial(_mass, "a..b"),
        "0<a<b",
    ),
    _table(
        "b",
        "the standardised likelihood's mass in each bin",
        "a",
        "likelihood",
        "0.01111 0.10 0.12 0.10 0.08 0.59",
        checks={(_BINS[1], "likelihood"): r"e^{-4500/2000}-e^{-4500/1000}"},
    ),
    Value(
        "Table b, above 3000",
        "its mass above 3000 hours",
        "0.77",
        lambda: _mass("3000..oo").value,
        r"1-e^{-4500/3000}",
    ),
    Value(
        "Table b, failures",
        "the share of failures before the mean life",
        "0.63",
        lambda: derive.integrate("exp(-t)", "t=0..1").result.value,
    ),
    Formula(
        "Engineer A, last term",
        "the last term of the marginal, where the prior is 0.10",
        r"\frac{1}{100}[1-\exp\{-4500/5000\}]",
        partial(_mass, "5000..oo", "0.10"),
        corrected=r"\frac{10}{100}[1-\exp\{-4500/5000\}]",
    ),
    Value(
        "Engineer A, marginal",
        "the marginal, with each bin's prior mass weighting the likelihood's mass, which "
        "is not Bayes' rule for a prior uniform within unequal bins",
        "0.15",
        lambda: _engineer("a").marginal,
    ),
    _table(
        "c",
        "A's posterior, by the chapter's rule",
        "a",
        "posterior",
        "7.4e-4 2.5e-2 0.16 0.34 0.08 0.40",
        picture=partial(_engineer, "a"),
    ),
    Value(
        "Engineer A, above 3000",
        "A's probability of a mean life above 3000 hours",
        "0.82",
        lambda: _engineer("a").above.probability,
    ),
    Formula(
        "Engineer B, second term",
        "the second term of the marginal",
        r"\frac{15}{100}[\exp\{-4500/2000\}\exp\{-4500/1000\}]",
        partial(_mass, "1000..2000", "0.15"),
        corrected=r"\frac{15}{100}[\exp\{-4500/2000\}-\exp\{-4500/1000\}]",
    ),
    Value("Engineer B, marginal", "B's marginal", "0.16", lambda: _engineer("b").marginal),
    _table(
        "d",
        "B's posterior",
        "b",
        "posterior",
        "0.01 0.09 0.15 0.13 0.07 0.55",
        checks={(_BINS[4], "posterior"): r"\frac{15(e^{-9/10}-e^{-9/8})}{15+5(e^{-9/8}-e^{-9/4})}"},
    ),
    Value(
        "Engineer B, above 3000",
        "B's probability of a mean life above 3000 hours",
        "0.75",
        lambda: _engineer("b").above.probability,
        r"\frac{15(1-e^{-9/8})+20(e^{-9/8}-e^{-3/2})}{15+5(e^{-9/8}-e^{-9/4})}",
    ),
]
