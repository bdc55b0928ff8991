"""Sections 3.6 to 3.8. The results are general, so each is checked on a case.

The usual case is x events in two trials, a uniform prior, and squared-error loss.
"""

from functools import cache
from typing import Any

import derive
from derive.papers.items import Definition, Formula, Item

_JOINT = "binomial(2,x)*theta^x*(1-theta)^(2-x)"
_JOINT_LATEX = r"\binom{2}{x}\theta^x(1-\theta)^{2-x}"
_COUNT = "0<=x<=2, x integer"
_RISK = r"\int_0^\infty(\theta-x)^2\frac{1}{\theta}e^{-x/\theta}\,d"
_NORMAL = r"\frac{e^{-\theta^2/2}}{\sqrt{2\pi}}\,d\theta"


@cache
def _posterior(of: str | None = None) -> Any:
    return derive.moments(_JOINT, "theta=0..1", of=of, assume="0<=x<=2")


@cache
def _bayes_risk(rule: str | None = None) -> Any:
    loss = f"(theta-({rule or _posterior().mean.text}))^2"
    return derive.integrate(
        derive.sum(f"{loss}*{_JOINT}", "x=0..2").result.text, "theta=0..1"
    ).result


def _best() -> Any:
    found = derive.update(
        model="binomial", prior="uniform", events=1, trials=5, loss="squared", digits=20
    )
    return str(found.estimates[0].estimate)


_WHERE = {
    "V": lambda: _posterior().variance,
    "M": lambda: _posterior().mean,
    "F": lambda: _posterior().normaliser,
}


def _quadratic() -> Any:
    loss = "p*(u-c)^2+2*q*(u-c)*(v-d)+s*(v-d)^2"
    return derive.integrate(f"2*({loss})", ["v=0..1-u", "u=0..1"]).result


ITEMS: list[Item] = [
    Formula(
        "(3.19)",
        "the risk of estimating an exponential mean by one life x",
        _RISK + r"\theta",
        lambda: derive.moments("exp(-x/theta)", "x=0..oo", of="(theta-x)^2").mean,
        "theta>0, x>0",
        _RISK + "x",
    ),
    Formula(
        "(3.20)",
        "the Bayes risk of the rule x/2, for x events in two trials, a uniform prior and squared error",
        rf"\int_0^1\sum_{{x=0}}^{{2}}(\theta-x/2)^2{_JOINT_LATEX}\,d\theta",
        lambda: _bayes_risk("x/2"),
    ),
    Definition("(3.21)", "the least Bayes risk"),
    Formula(
        "(3.22)",
        "the same risk, with the posterior inside; F is the marginal",
        rf"\sum_{{x=0}}^{{2}}F\int_0^1(\theta-x/2)^2\frac{{{_JOINT_LATEX}}}{{F}}\,d\theta",
        lambda: _bayes_risk("x/2"),
        where=_WHERE,
    ),
    Definition("(3.23)", "the least posterior risk"),
    Formula(
        "(3.24)",
        "the least Bayes risk; V is the posterior variance",
        r"\sum_{x=0}^{2}V\cdot F",
        _bayes_risk,
        where=_WHERE,
    ),
    Definition("(3.25)", "an estimator"),
    Definition("(3.26)", "a weighted loss"),
    Definition("(3.27)", "a power loss"),
    Definition("(3.28)", "squared-error loss"),
    Formula(
        "(3.29)",
        "the posterior risk of an estimate d; M is the posterior mean",
        "aV+a(d-M)^2",
        lambda: _posterior("a*(theta-d)^2").mean,
        _COUNT,
        where=_WHERE,
    ),
    Formula(
        "(3.30)",
        "the best estimate, after 1 event in 5 trials",
        r"\approx\frac{\int_0^1\theta\cdot\theta(1-\theta)^4\,d\theta}{\int_0^1\theta(1-\theta)^4\,d\theta}",
        _best,
    ),
    Formula(
        "(3.31)",
        "the posterior risk at the mean",
        "aV",
        lambda: _posterior(f"a*(theta-({_posterior().mean.text}))^2").mean,
        _COUNT,
        where=_WHERE,
    ),
    Formula(
        "(3.32)",
        "the Bayes risk, printed as an expectation over the parameter, which leaves V as it is",
        "V",
        _bayes_risk,
        _COUNT,
        r"\sum_{x=0}^{2}V\cdot F",
        where=_WHERE,
    ),
    Definition("(3.33)", "quadratic loss"),
    Formula(
        "(3.34)",
        "its posterior risk at (c, d), for a uniform Dirichlet and the matrix with rows (p, q) and (q, s)",
        r"\left(\frac{p}{18}-\frac{2q}{36}+\frac{s}{18}\right)+p\left(\frac13-c\right)^2+2q\left(\frac13-c\right)\left(\frac13-d\right)+s\left(\frac13-d\right)^2",
        _quadratic,
    ),
    Formula(
        "(3.35)",
        "that risk's slope in c, which is 0 at the mean",
        r"2p\left(c-\frac13\right)+2q\left(d-\frac13\right)",
        lambda: rf"\frac{{\partial}}{{\partial c}}\left[{_quadratic().latex}\right]",
    ),
    Definition("(3.36)", "absolute-error loss"),
    Formula(
        "(3.37)",
        "the probability up to the median, 1, of a binomial(2, 1/2) posterior",
        r"\le\frac12",
        lambda: derive.sum("binomial(2,k)/4", "k=0..1").result,
        corrected=r"\ge\frac12",
    ),
    Definition("(3.38)", "the Bayes risk under that loss"),
    Definition("(3.39)", "the two-sided interval's lower end"),
    Definition("(3.40)", "its upper end, and the lower one-sided interval"),
    Definition("(3.41)", "the upper one-sided limit"),
    Formula(
        "Definition 3.7",
        "the probability of the upper one-sided interval, whose lower end is printed as "
        "infinity, for a standard normal",
        rf"\int_{{\infty}}^{{u}}{_NORMAL}",
        lambda: (
            "1-"
            + rf"\left({derive.integrate('exp(-theta^2/2)/sqrt(2*pi)', 'theta=u..oo').result.latex}\right)"
        ),
        "u real",
        rf"\int_{{-\infty}}^{{u}}{_NORMAL}",
    ),
    Definition("(3.42)", "a highest-density region's content"),
    Definition("(3.43)", "its ordering"),
]
