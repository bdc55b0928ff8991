"""Posterior summaries against PyMC's sampling and surpyval's maximum likelihood.

Each side starts from arrays in memory, and gives the mean, sd, median and 90% interval.
"""

import logging

import mpmath as mp
import numpy as np
import pymc as pm
import surpyval

import derive
from tests import oracles
from tests.benchmarks.pair import race
from tests.support import ROOT

KEYS = ("mean", "sd", "median", "lower", "upper")
SHOCKS, FLIGHTS = (
    np.loadtxt(ROOT / f"docs/examples/{name}.csv", int, delimiter=",", skiprows=1)
    for name in ("shock_absorber", "challenger")
)
TIME, COLD = 10_000, 31
logging.getLogger("pymc").setLevel(logging.ERROR)


def sampler(model):
    """The model and its NUTS step are compiled once; four chains of 1,000 draws share the cores."""
    with model:
        step = pm.NUTS()

    def summary():
        with model:
            trace = pm.sample(
                1000,
                step=step,
                chains=4,
                cores=2,
                random_seed=1,
                progressbar=False,
                compute_convergence_checks=False,
            )
        draws = trace.posterior["theta"].values
        return [draws.mean(), draws.std(), *np.quantile(draws, [0.5, 0.05, 0.95])]

    return summary


def weibull_by_derive():
    found = derive.life(SHOCKS, model="weibull", time=TIME, digits=10).summary
    return [getattr(found, key) for key in KEYS]


def weibull_by_pymc():
    time, failed, count = SHOCKS.T
    with pm.Model() as model:
        log_shape, log_scale = pm.Flat("log_shape", initval=1), pm.Flat("log_scale", initval=0)
        z = pm.math.exp(log_shape) * (np.log(time / TIME) - log_scale)
        pm.Potential("data", (count * (failed * (log_shape + z) - pm.math.exp(z))).sum())
        pm.Deterministic("theta", pm.math.exp(-pm.math.exp(-pm.math.exp(log_shape) * log_scale)))
    return sampler(model)


def weibull_by_surpyval():
    """A point estimate and a confidence interval: another answer to the same question."""
    time, failed, count = SHOCKS.T
    fit = surpyval.Weibull.fit(x=time, c=1 - failed, n=count)
    estimate, (lower, upper) = fit.sf(TIME), np.ravel(fit.cb(TIME, on="R", alpha_ci=0.1))
    return [estimate, (upper - lower) / 3.29, estimate, lower, upper]


@mp.workdps(20)
def weibull_reference():
    posterior, time = oracles.WeibullPosterior(SHOCKS.tolist()), mp.mpf(TIME)
    starts = {"0.5": 0.96, "0.05": 0.89, "0.95": 0.99}
    return posterior.survival_moments(time)[:2] + [
        posterior.survival_quantile(time, mp.mpf(p), start) for p, start in starts.items()
    ]


def logistic_by_derive():
    found = derive.regress(
        {"x": FLIGHTS[:, 0], "y": FLIGHTS[:, 1]},
        model="logistic",
        response="y",
        predictor="x",
        at={"x": COLD},
    )
    return [getattr(found.summary, key) for key in KEYS]


def logistic_by_pymc():
    x, y = FLIGHTS.T
    with pm.Model() as model:
        centre, slope = pm.Flat("centre"), pm.Flat("slope")
        pm.Bernoulli("data", logit_p=centre + slope * (x - x.mean()) / x.std(), observed=y)
        pm.Deterministic("theta", pm.math.sigmoid(centre + slope * (COLD - x.mean()) / x.std()))
    return sampler(model)


def lines():
    peers = {"PyMC": (weibull_by_pymc(), 200), "surpyval": (weibull_by_surpyval, 20)}
    yield from race("Weibull summary, 10 digits", weibull_by_derive, weibull_reference(), 10, peers)
    reference, peers = (
        oracles.logistic_summary(*FLIGHTS.T, COLD, 0.9),
        {"PyMC": (logistic_by_pymc(), 20)},
    )
    yield from race("logistic summary, 6 digits", logistic_by_derive, reference, 6, peers)
