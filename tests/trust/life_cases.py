"""Cases for `life`, `compare`, `events` and `regress`. Each yields printed numbers with their truths."""

import mpmath as mp

import derive
from tests import oracles
from tests.oracles import rising_root
from tests.support import mpf
from tests.trust.draws import (
    decimal,
    gamma_quantile,
    level,
    mild_or_extreme,
    summary_pairs,
)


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
            lambda b: b * mp.fdot(y, centred) - sum(y) * mp.log(rate(b)), 0, 2 * digits + 4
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
        mean, sd, skewness, kurtosis = oracles.shape_of(raw)
        # Symmetric data have no skewness, which these sums give only to 2N places.
        skewness = mp.chop(skewness, mp.mpf(10) ** -(2 * digits + 6))
        yield from zip(printed, (mean, sd, skewness, kurtosis), strict=True)


def weibull_events(chance, digits):
    """One event, by convolution; given the shape, the hazard integrates out in closed form."""
    scale, shape = 10 ** chance.uniform(-3, 6), chance.uniform(0.8, 2.5)
    times = [f"{chance.weibullvariate(scale, shape):.4g}" for _ in range(chance.randint(12, 40))]
    period = f"{scale * 10 ** chance.uniform(-1, 0.3):.3g}"
    found = derive.events({"time": times}, model="weibull", period=period, exactly=1, digits=digits)
    r = len(times)

    def one_event(k, rate):
        return mp.quad(
            lambda s: r * rate**r / (rate + s + (1 - s ** (1 / k)) ** k) ** (r + 1), [0, 1]
        )

    nodes = oracles.WeibullPosterior([(mpf(t), 1, 1) for t in times]).nodes
    yield (
        found.summary.mean,
        mp.fsum(w * one_event(k, total / mpf(period) ** k) for k, w, total in nodes),
    )


weibull_events.digits = (3, 6)
weibull_lives.digits = poisson_regressions.digits = (3, 6, 6, 8, 10, 10, 12, 15)
comparisons.digits = logistic_regressions.digits = (3, 6, 6, 10)
exponential_lives.digits = event_counts.digits = (3, 6, 6, 10, 15, 30)
CASES = [
    *(exponential_lives, weibull_lives, comparisons, event_counts, weibull_events),
    *(poisson_regressions, logistic_regressions),
]
