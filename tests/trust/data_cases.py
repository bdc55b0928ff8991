"""Cases for the commands that take data. Each yields printed numbers with their truths."""

import itertools
import math
from fractions import Fraction

import mpmath as mp

import derive
from tests import oracles
from tests.oracles import rising_root
from tests.support import mpf
from tests.trust.draws import (
    beta_quantile,
    decimal,
    gamma_quantile,
    level,
    mild_or_extreme,
    summary_pairs,
)


def beta_moments(a, b):
    with mp.extradps(60):
        return oracles.shape_of([mp.rf(a, j) / mp.rf(a + b, j) for j in (1, 2, 3, 4)])


def binomial_updates(chance, digits):
    trials = int(10 ** chance.uniform(0, chance.choice([2, 9])))
    events = chance.choice(
        [0, trials, chance.randint(0, trials), min(trials, chance.randint(0, 9))]
    )
    prior, share = [mild_or_extreme(chance, -2, 3) for _ in range(2)], level(chance)
    found = derive.update(
        model="binomial",
        prior="beta:{},{}".format(*prior),
        events=events,
        trials=trials,
        level=share,
        digits=digits,
    ).to_dict()
    a, b = mpf(prior[0]) + events, mpf(prior[1]) + trials - events
    yield from summary_pairs(found["summary"], beta_moments(a, b), beta_quantile(a, b), share)


def poisson_updates(chance, digits):
    events = int(10 ** chance.uniform(0, chance.choice([1.5, 7]))) - 1
    shape, rate, exposure, period = (mild_or_extreme(chance, -3, 6) for _ in range(4))
    found = derive.update(
        model="poisson",
        prior=f"gamma:{shape},{rate}",
        events=events,
        exposure=exposure,
        period=period,
        level=(share := level(chance)),
        digits=digits,
    ).to_dict()
    a, b = mpf(shape) + events, mpf(rate) + mpf(exposure)
    moments = [a / b, mp.sqrt(a) / b, 2 / mp.sqrt(a), 3 + 6 / a]
    yield from summary_pairs(found["summary"], moments, gamma_quantile(a, b), share)
    yield found["predictive"][0]["exact"], -mp.expm1(-a * mp.log1p(mpf(period) / b))


def decisions(chance, digits):
    p, good, poor = (decimal(chance, -9, -0.02) for _ in range(3))
    losses = {action: [decimal(chance, -3, 9) for _ in range(2)] for action in ("keep", "scrap")}
    size = chance.randint(1, 6)

    def rest(text):
        return str(1 - Fraction(text))

    outcomes = {"fail": [good, poor], "pass": [rest(good), rest(poor)]}
    problem = {"states": ["good", "poor"], "prior": [rest(p), p], "losses": losses}
    found = derive.decide(problem | {"test": {"size": size, "outcomes": outcomes}}, digits=digits)

    def least_loss(weights):
        return min(mp.fdot(weights, list(map(mpf, row))) for row in losses.values())

    states = [(1 - mpf(p), mpf(good)), (mpf(p), mpf(poor))]
    joint = [
        [w * math.comb(size, k) * q**k * (1 - q) ** (size - k) for w, q in states]
        for k in range(size + 1)
    ]
    yield found.prior_risk, least_loss([w for w, _ in states])
    yield found.bayes_risk, mp.fsum(map(least_loss, joint))


def failure_tree(chance, depth):
    """As text, and as a function of the modes' states."""
    if not depth:
        index = chance.randrange(4)
        return "ABCD"[index], lambda failed: failed[index]
    texts, tests = zip(
        *(failure_tree(chance, chance.randrange(depth)) for _ in range(3)), strict=True
    )
    needed = chance.randint(1, 3)
    text = {1: " or ".join(texts), 3: " and ".join(texts)}.get(needed)
    return (
        f"({text})" if text else f"atleast(2, {', '.join(texts)})",
        lambda failed: sum(test(failed) for test in tests) >= needed,
    )


def systems(chance, digits):
    trials = [int(10 ** chance.uniform(0.5, chance.choice([3, 9]))) for _ in range(4)]
    events = [min(n, chance.choice([0, 1, 3, 20])) for n in trials]
    top, fails = failure_tree(chance, 3)
    table = {"mode": list("ABCD"), "events": events, "trials": trials}
    found = derive.system(table, top, digits=digits).to_dict()
    states = [s for s in itertools.product((0, 1), repeat=4) if fails(s)]

    def mean_of(*chosen):
        return mp.fprod(
            mp.rf(k + 0.5, sum(s)) * mp.rf(n - k + 0.5, len(s) - sum(s)) / mp.rf(n + 1, len(s))
            for k, n, *s in zip(events, trials, *chosen, strict=True)
        )

    with mp.extradps(40):
        mean = mp.fsum(map(mean_of, states))
        variance = mp.fsum(itertools.starmap(mean_of, itertools.product(states, states))) - mean**2
        total = mean * (1 - mean) / variance - 1
    yield found["summary"]["mean"], mean
    yield found["variance"], variance
    quantile = beta_quantile(mean * total, (1 - mean) * total)
    if upper := found["summary"]["upper"]:
        yield upper, quantile(mpf("0.95"), upper)


def life_rows(chance, fewest):
    """Weibull times in any unit, some censored, and at times each standing for many units."""
    shape, scale = 10 ** chance.uniform(-0.4, 1.2), 10 ** chance.uniform(-6, 8)
    failures, many = chance.randint(fewest, 14), chance.choice([1, 1, 1, 4])
    times = {f"{chance.weibullvariate(scale, shape):.5g}" for _ in range(failures + 6)}
    times = chance.sample(sorted(times), min(len(times), failures + chance.randint(0, 6)))
    rows = [
        (t, int(i < failures), many if i < failures else chance.choice([1, 1, 10, 1000]))
        for i, t in enumerate(times)
    ]
    return rows, f"{scale * 10 ** (chance.uniform(-3, 0.7) / shape):.4g}"


def weibull_lives(chance, digits):
    (rows, time), share = life_rows(chance, 4), level(chance)
    found = derive.life(rows, model="weibull", time=time, level=share, digits=digits).to_dict()
    posterior, tau = oracles.WeibullPosterior(rows, 4 + digits), mpf(time)
    mode = max(posterior.nodes, key=lambda node: node[1])

    def quantile(p, start):
        x = mpf(start)
        u = -mp.log(x) if 0 < x < 0.9 else posterior.failures * tau ** mode[0] / mode[2]
        v = rising_root(lambda v: p - posterior.hazard_exceeds(tau, mp.exp(v)), mp.log(u))
        return mp.exp(-mp.exp(v))

    key, p = chance.choice([("median", 0.5), ("lower", (1 - mpf(share)) / 2)])
    summary = found["summary"]
    yield from zip(summary.values(), posterior.survival_moments(tau), strict=False)
    yield summary[key], quantile(p, summary[key])
    raw = [mp.fsum(w * k**j for k, w, _ in posterior.nodes) for j in (1, 2, 3, 4)]
    yield from zip(found["shape"].values(), oracles.shape_of(raw), strict=False)
    life, hazard = found["b_lives"][0][key], -mp.log(mpf("0.9"))
    place = rising_root(
        lambda x: posterior.hazard_exceeds(mp.exp(x), hazard) - p, mp.log(mpf(life))
    )
    yield life, mp.exp(place)


def exponential_lives(chance, digits):
    (rows, time), share = life_rows(chance, 1), level(chance)
    found = derive.life(rows, model="exponential", time=time, level=share, digits=digits)
    r = sum(n for _, failed, n in rows if failed)
    rate = mp.fsum(mpf(t) * n for t, _, n in rows) / mpf(time)
    with mp.extradps(60):
        moments = oracles.shape_of([(1 + j / rate) ** -r for j in (1, 2, 3, 4)])

    def quantile(p, _):
        return mp.exp(-gamma_quantile(mp.mpf(r), rate)(1 - p, r / rate))

    yield from summary_pairs(found.to_dict()["summary"], moments, quantile, share)


def comparisons(chance, digits):
    rows, (low, high) = (
        life_rows(chance, 1)[0],
        (decimal(chance, -2, -0.1), decimal(chance, 0.2, 2)),
    )
    found = derive.compare(rows, shape_range=f"{low}..{high}", digits=digits)
    logs = [(mp.log(mpf(t)), failed, n) for t, failed, n in rows]
    r, total = sum(n * f for _, f, n in logs), mp.fsum(x * n * f for x, f, n in logs)

    def evidence(s):
        k = mp.exp(s)
        return (
            k ** (r - 1) * mp.exp(k * total) / mp.fsum(n * mp.exp(k * x) for x, _, n in logs) ** r
        )

    ends = mp.log(mpf(low)), mp.log(mpf(high))
    nodes = oracles.gauss_nodes(mp.linspace(*ends, 40), 4)
    yield (
        found.bayes_factor,
        mp.fsum(w * evidence(s) for s, w in nodes) / (ends[1] - ends[0]) / evidence(0),
    )


def event_counts(chance, digits):
    events, m = chance.choice([1, 2, 7, 300, 10**5]), chance.choice([0, 1, 2, 5, 40])
    exposure = mild_or_extreme(chance, -3, 6)
    period = f"{float(exposure) / events * (m + 1) * 10 ** chance.uniform(-2, 0.5):.3g}"
    found = derive.events(
        model="exponential",
        events=events,
        exposure=exposure,
        period=period,
        exactly=m,
        digits=digits,
    )
    rate = mpf(exposure) / mpf(period)
    with mp.extradps(60):
        raw = [
            mp.rf(events, j * m)
            / mp.factorial(m) ** j
            * rate**events
            / (rate + j) ** (events + j * m)
            for j in (1, 2, 3, 4)
        ]
        yield from zip(found.to_dict()["summary"].values(), oracles.shape_of(raw), strict=False)


def predictors(chance):
    origin, unit = chance.choice([0, 0, 1990, 10**9]), chance.choice([1, 1, 1000])
    places = sorted(chance.sample(range(12), chance.randint(3, 5)))
    z = chance.randint(-3, 14)
    return (
        [origin + unit * x for x in places],
        origin + unit * z,
        [mp.mpf(x - z) / 12 for x in places],
    )


def poisson_regressions(chance, digits):
    (x, z, centred), period = predictors(chance), decimal(chance, -3, 0.3)
    y, sizes = [chance.randint(2, 12) for _ in x], [decimal(chance, 0, 1) for _ in x]
    found = derive.regress(
        {"x": x, "y": y, "exposure": sizes},
        model="poisson",
        response="y",
        predictor="x",
        at={"x": z},
        period=period,
        at_most=0,
        digits=digits,
    ).summary

    def rate(b):
        return mp.fsum(mpf(n) * mp.exp(b * c) for n, c in zip(sizes, centred, strict=True)) / mpf(
            period
        )

    with mp.extradps(20):
        nodes = oracles.hump_nodes(
            lambda b: b * mp.fdot(y, centred) - sum(y) * mp.log(rate(b)), 0, 8
        )
        nodes = [(rate(b), w) for b, w in nodes]
        raw = [mp.fsum(w * (1 + j / r) ** -sum(y) for r, w in nodes) for j in (1, 2, 3, 4)]
        moments = oracles.shape_of(raw)
    yield from zip((found.mean, found.sd, found.skewness, found.kurtosis), moments, strict=True)

    def excess(v):
        return 0.5 - mp.fsum(w * oracles.erlang_tail(sum(y), mp.exp(v) * r) for r, w in nodes)

    yield found.median, mp.exp(-mp.exp(rising_root(excess, mp.log(sum(y) / nodes[0][0]))))


def logistic_regressions(chance, digits):
    """With two values of x, their probabilities are independent betas, whose log odds combine."""
    x, z, (first, second, *_) = predictors(chance)
    trials = [chance.choice([8, 30, 1000]) for _ in range(2)]
    y = [chance.randint(3, n - 3) for n in trials]
    found = derive.regress(
        {"x": x[:2], "y": y, "trials": trials},
        model="logistic",
        response="y",
        predictor="x",
        at={"x": z},
        digits=digits,
    ).summary
    shares = second / (second - first), first / (first - second)
    one, other = (
        oracles.hump_nodes(
            lambda v, k=k, n=n: k * v - n * mp.log1p(mp.exp(v)),
            0,
            (1 + digits / 4) * max(1, abs(share) * mp.sqrt(n / k / (n - k))),
        )
        for k, n, share in zip(y, trials, shares, strict=True)
    )
    one, other = (
        [(mp.exp(share * v), w) for v, w in nodes]
        for nodes, share in zip((one, other), shares, strict=True)
    )
    if len(one) * len(other) < 200_000 and 1e-3 < found.mean < 0.999:
        values = [(1 / (1 + 1 / (a * b)), v * w) for a, v in one for b, w in other]
        raw = [mp.fsum(w * p**j for p, w in values) for j in (1, 2, 3, 4)]
        printed = found.mean, found.sd, found.skewness, found.kurtosis
        yield from zip(printed, oracles.shape_of(raw), strict=True)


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


weibull_lives.digits = poisson_regressions.digits = (3, 6, 6, 8, 10, 10, 12, 15)
comparisons.digits = logistic_regressions.digits = (3, 6, 6, 10)
exponential_lives.digits = event_counts.digits = fleets.digits = (3, 6, 6, 10, 15, 30)
CASES = [
    *(binomial_updates, poisson_updates, decisions, systems, exponential_lives, weibull_lives),
    *(comparisons, event_counts, poisson_regressions, logistic_regressions, fleets),
]
