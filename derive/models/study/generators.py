"""The distributions that the true rates are drawn from. Each has mean 1 and a given variance."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import optimize, stats
from scipy.integrate import cumulative_trapezoid

from numeric.arrays import Array

Quantiles = Callable[[Array], Array]
"""From standard normal scores to rates."""
_WALL = 3


class DoesNotExist(Exception):
    """No member of the family has this variance."""


def _with_mean_one(distribution: Any) -> Quantiles:
    mean = distribution.mean()
    return lambda z: (
        np.where(z < 0, distribution.ppf(stats.norm.cdf(z)), distribution.isf(stats.norm.sf(z)))
        / mean
    )


def _one_shape(
    family: Callable[[float], Any], low: float, high: float, variance: float
) -> Quantiles:
    def excess(shape: float) -> float:
        return math.log(family(shape).var() / family(shape).mean() ** 2 / variance)

    return _with_mean_one(family(optimize.brentq(excess, low, high, xtol=1e-14)))


def _uniform(variance: float) -> Quantiles:
    if (half := math.sqrt(3 * variance)) > 1:
        raise DoesNotExist(
            "a uniform distribution of positive rates with mean 1 has variance at most 1/3"
        )
    return _with_mean_one(stats.uniform(1 - half, 2 * half))


def _maxent(order: int, variance: float) -> Quantiles:
    """exp(−α₁λ − α₂λ² − (λ/3)^k), without the last term for k = 2; the dual problem gives the α."""
    if order == 2 and variance >= 1:
        raise DoesNotExist(
            "a 2-moment MaxEnt density of positive rates needs a coefficient of variation below 1"
        )
    x = np.linspace(0, math.sqrt(60), 100_001) ** 2
    features, target = np.stack([x, x * x]), np.array([1, 1 + variance])
    base = np.log(np.gradient(x)) - (order > 2) * (x / _WALL) ** order

    def masses(alpha: Array) -> tuple[float, Array]:
        logs = base - alpha @ features
        scale = np.logaddexp.reduce(logs)
        return scale, np.exp(logs - scale)

    def dual(alpha: Array) -> tuple[float, Array]:
        scale, mass = masses(alpha)
        return scale + alpha @ target, target - features @ mass

    found = optimize.minimize(
        dual,
        [1.0, 0.1],
        jac=True,
        hess=lambda a: np.cov(features, aweights=masses(a)[1], ddof=0),
        method="trust-exact",
        options={"gtol": 1e-9},
    )
    cdf = cumulative_trapezoid(masses(found.x)[1], initial=0)
    return lambda z: np.interp(stats.norm.cdf(z) * cdf[-1], cdf, x)


GENERATORS: dict[str, Callable[[float], Quantiles]] = {
    "Gamma": partial(_one_shape, stats.gamma, 0.01, 1e3),
    **{f"MaxEnt{order}MM": partial(_maxent, order) for order in (2, 4, 6)},
    "Ggamma": partial(_one_shape, lambda a: stats.gengamma(a, 2), 0.01, 100),
    "Weibull": partial(_one_shape, stats.weibull_min, 0.2, 50),
    "LNormal": partial(_one_shape, stats.lognorm, 0.01, 3),
    "InvGauss": partial(_one_shape, stats.invgauss, 1e-3, 100),
    "Uniform": _uniform,
}


@cache
def generator(name: str, variance: float) -> Quantiles:
    return GENERATORS[name](variance)


@cache
def as_masses(name: str, variance: float) -> tuple[Array, Array]:
    """The distribution as rates and their masses, fine enough to integrate any unit's likelihood."""
    z = np.linspace(-6.5, 6.5, 651)
    mass = stats.norm.pdf(z)
    return generator(name, variance)(z), mass / mass.sum()
