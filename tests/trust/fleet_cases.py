"""Cases for `counts`. Each yields printed numbers with their truths."""

import mpmath as mp
from scipy import stats

import derive
from tests import oracles
from tests.support import mpf
from tests.trust.draws import (
    decimal,
)


def fleets(chance, digits):
    unit = 10 ** chance.uniform(-4, 5)
    sizes = [f"{unit * chance.uniform(0.2, 3):.3g}" for _ in range(chance.randint(6, 25))]
    typical = chance.choice([3, 30, 3000])
    events = [int(chance.expovariate(1) ** 1.5 * typical * float(t) / unit) for t in sizes]
    found = derive.counts({"events": events, "exposure": sizes}, "gamma", digits=digits)
    rows = list(zip(events, map(mpf, sizes), strict=True))
    if found.family == "point":
        yield found.mean, sum(events) / mp.fsum(t for _, t in rows)
        return

    def slopes(log_a, log_b):
        a, b = mp.exp(log_a), mp.exp(log_b)
        return [
            mp.fsum(mp.psi(0, a + k) - mp.psi(0, a) - mp.log1p(t / b) for k, t in rows),
            mp.fsum(a - (a + k) * b / (b + t) for k, t in rows),
        ]

    printed = [found.parameters.shape, found.parameters.rate]
    a, b = map(mp.exp, mp.findroot(slopes, [mp.log(mpf(v)) for v in printed], maxsteps=60))
    yield from zip(printed, (a, b), strict=True)
    chances = (mp.binomial(a + k - 1, k) * b**a * t**k / (b + t) ** (a + k) for k, t in rows)
    yield found.log_likelihood, mp.log(mp.fprod(chances))


def maxent_fleets(chance, digits):
    """Newton's method on the likelihood, from the printed multipliers that are not on the boundary."""
    shape, scale = chance.uniform(2, 6), chance.uniform(0.2, 0.6)
    exposure, units = decimal(chance, -4, 5), 10 ** chance.uniform(3, 8)
    counts = [round(units * stats.nbinom.pmf(k, shape, 1 / (1 + scale))) for k in range(25)]
    rows = [(k, n) for k, n in enumerate(counts) if n]
    table = {"events": [k for k, _ in rows], "units": [n for _, n in rows]}
    table["exposure"] = [exposure] * len(rows)
    found = derive.counts(table, f"maxent:{chance.randint(2, 4)}", digits=digits)
    if found.family != "maxent":
        return
    t, printed = mpf(exposure), [a for a in found.parameters.alpha if a]
    powers = range(1, len(printed) + 1)
    alpha = mp.matrix([mpf(a) / t**j for j, a in zip(powers, printed, strict=True)])
    nodes = oracles.gauss_nodes([*range(12), *(12 * 1.2**j for j in range(22))], 4)
    for _ in range(20):
        masses = [w * mp.exp(-mp.polyval([*list(alpha)[::-1], 0], x)) for x, w in nodes]
        prior = _power_sums(nodes, masses, 9)
        thinned = [m * mp.exp(-x) for m, (x, _) in zip(masses, nodes, strict=True)]
        joint = _power_sums(nodes, thinned, 34)
        gradient, hessian, value = mp.zeros(len(alpha), 1), mp.zeros(len(alpha)), 0
        for sums, n in [(prior, -sum(counts)), *((joint[k:], n) for k, n in rows)]:
            m = [s / sums[0] for s in sums]
            value += n * mp.log(sums[0])
            gradient -= n * mp.matrix([m[j] for j in powers])
            hessian += n * mp.matrix([[m[i + j] - m[i] * m[j] for j in powers] for i in powers])
        alpha -= (step := mp.lu_solve(hessian, gradient))
        if mp.norm(step) < mp.mpf(10) ** -(2 * digits + 2):
            break
    yield from zip(printed, (alpha[j - 1] * t**j for j in powers), strict=True)
    yield found.mean, prior[1] / prior[0] / t
    yield found.log_likelihood, value - mp.fsum(n * mp.loggamma(k + 1) for k, n in rows)


def _power_sums(nodes, masses, count):
    sums = []
    for _ in range(count):
        sums.append(mp.fsum(masses))
        masses = [m * x for m, (x, _) in zip(masses, nodes, strict=True)]
    return sums


fleets.digits = (3, 6, 6, 10, 15, 30)
maxent_fleets.digits = (6, 6, 8, 10)
CASES = [fleets, maxent_fleets]
