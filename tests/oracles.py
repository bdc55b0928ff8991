"""Independent answers in mpmath, at its current precision. Nothing here imports the package."""

import itertools

import mpmath as mp
import numpy as np
from scipy import optimize

HALF = mp.mpf(1) / 2


def shape_of(raw):
    """Mean, sd, skewness and kurtosis, from the first four raw moments."""
    m, m2, m3, m4 = raw
    variance = m2 - m * m
    third, fourth = m3 - 3 * m * m2 + 2 * m**3, m4 - 4 * m * m3 + 6 * m * m * m2 - 3 * m**4
    return [m, mp.sqrt(variance), third / variance**1.5, fourth / variance**2]


def raw_moments(mean, sd, skewness, kurtosis):
    central = [1, 0, sd**2, skewness * sd**3, kurtosis * sd**4]
    return [
        sum(mp.binomial(n, j) * central[j] * mean ** (n - j) for j in range(n + 1))
        for n in range(1, 5)
    ]


def root_near(function, start):
    start = mp.mpf(start)
    step = (abs(start) or 1) * mp.mpf("1e-7")
    return mp.findroot(function, (start, start + step), verify=False)


def rising_root(function, start):
    """On the real line. The bracket grows from `start` until it holds the root."""
    reach = mp.mpf("1e-6") * (side := 1 if function(start) < 0 else -1)
    while function(start + reach) * side < 0:
        start, reach = start + reach, 2 * reach
        assert abs(reach) < 1e30
    low, high = sorted([start, start + reach])
    while high - low > 1e-6:
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return low + root_near(lambda step: function(low + step), 0)


def constrained_binomial(mean):
    """Atwood's b and the matching beta's parameters, by Kummer's function."""

    def moment(order, b):
        ratio = mp.hyp1f1(HALF + order, 1 + order, b) / mp.hyp1f1(HALF, 1, b)
        return ratio * mp.rf(HALF, order) / mp.factorial(order)

    start = (1 / (1 - mean) - 1 / mean) / 2
    b = mp.findroot(lambda b: moment(1, b) / mean - 1, (start, 1.1 * start)) if start else start
    total = mean * (1 - mean) / (moment(2, b) - mean**2) - 1
    return b, mean * total, (1 - mean) * total


def constrained_below_fit(mean, nominal):
    """The constrained prior's probability below a quantile of its beta fit."""
    b, alpha, beta = constrained_binomial(mean)
    v = rising_root(lambda v: mp.betainc(alpha, beta, 0, mp.sigmoid(v), True) - nominal, 0)
    x = mp.sigmoid(v)
    mass = mp.quad(lambda a: mp.exp(b * mp.sin(a) ** 2), mp.linspace(0, mp.asin(mp.sqrt(x)), 5))
    return mass / (mp.pi / 2 * mp.hyp1f1(HALF, 1, b))


def gauss_nodes(cuts, degree):
    """3 × 2^(degree − 1) Gauss nodes and weights between each pair of cuts."""
    rule = mp.calculus.quadrature.GaussLegendre(mp.mp)
    return [
        pair
        for a, b in itertools.pairwise(cuts)
        for pair in rule.get_nodes(mp.mpf(a), mp.mpf(b), degree, mp.mp.prec)
    ]


def maxent_multipliers(moments, nodes, start):
    """c_1, c_2, ... of exp(Σ c_j x^j), by Newton's method from a close `start`."""
    c, order = mp.matrix([mp.mpf(str(s)) for s in start]), len(moments)
    for _ in range(30):
        masses = [w * mp.exp(mp.polyval([*list(c)[::-1], 0], x)) for x, w in nodes]
        sums = []
        for _ in range(2 * order + 1):
            sums.append(mp.fsum(masses))
            masses = [m * x for m, (x, _) in zip(masses, nodes, strict=True)]
        m, span = [s / sums[0] for s in sums], range(1, order + 1)
        covariance = mp.matrix([[m[i + j] - m[i] * m[j] for j in span] for i in span])
        step = mp.lu_solve(covariance, [moments[j - 1] - m[j] for j in span])
        c += step
        if mp.norm(step) < mp.sqrt(mp.eps) * mp.norm(c):
            return list(c)
    raise ArithmeticError("the reference did not settle")


def hump_nodes(log_density, start, per_width=3):
    """Trapezoid nodes and normalised masses for a smooth hump on the real line."""
    top = mp.mpf(
        optimize.minimize_scalar(lambda s: -float(log_density(s)), (start, start + 0.01)).x
    )
    step = 1 / mp.sqrt(-mp.diff(log_density, top, 2, h=mp.mpf("1e-8"))) / per_width
    peak, nodes = log_density(top), [(top, mp.mpf(1))]
    for side in (-1, 1):
        for count in itertools.count(1):
            s = top + side * count * step
            nodes.append((s, mp.exp(log_density(s) - peak)))
            if nodes[-1][1] < mp.eps:
                break
    total = mp.fsum(w for _, w in nodes)
    return [(s, w / total) for s, w in nodes]


def erlang_tail(shape, x):
    if shape > 60:
        return mp.gammainc(shape, x, mp.inf, regularized=True)
    return mp.exp(-x) * mp.polyval([1 / mp.factorial(j) for j in reversed(range(shape))], x)


class WeibullPosterior:
    """Under the prior 1/(kλ): given k, λ^k is gamma. `rows` are (time, failed, count)."""

    def __init__(self, rows, per_width=8):
        rows = [(mp.log(mp.mpf(t)), failed, n) for t, failed, n in rows]
        self.failures = r = sum(n for _, failed, n in rows if failed)
        logs = mp.fsum(x * n for x, failed, n in rows if failed)

        def total(s):
            return mp.fsum(n * mp.exp(mp.exp(s) * x) for x, _, n in rows)

        nodes = hump_nodes(
            lambda s: (r - 1) * s + mp.exp(s) * logs - r * mp.log(total(s)), 0.0, per_width
        )
        self.nodes = [(mp.exp(s), w, total(s)) for s, w in nodes]

    def survival_moments(self, time):
        with mp.extradps(25):
            mass = mp.fsum(w for _, w, _ in self.nodes)
            ratios = [(w / mass, time**k / total) for k, w, total in self.nodes]
            return shape_of(
                [
                    mp.fsum(w * (1 + j * q) ** -self.failures for w, q in ratios)
                    for j in (1, 2, 3, 4)
                ]
            )

    def hazard_exceeds(self, time, hazard):
        return mp.fsum(
            w * erlang_tail(self.failures, hazard * total / time**k) for k, w, total in self.nodes
        )

    def survival_quantile(self, time, p, start):
        return mp.exp(-root_near(lambda u: self.hazard_exceeds(time, u) - p, -mp.log(start)))

    def life_quantile(self, hazard, p, start):
        return root_near(lambda t: self.hazard_exceeds(t, hazard) - p, start)


def logistic_summary(x, y, at, level):
    """Mean, sd, median and interval of the probability, to about ten digits, by SciPy."""
    from scipy import integrate, special

    x, y = np.asarray(x, float) - at, np.asarray(y, float)

    def log_likelihood(a, b):
        eta = a + np.multiply.outer(b, x)
        return (y * eta - np.logaddexp(0, eta)).sum(-1)

    best = optimize.minimize(lambda p: -log_likelihood(*p), [0, 0])
    (a0, b0), (sa, sb) = best.x, np.sqrt(np.diag(best.hess_inv))
    slopes = b0 + sb * np.linspace(-40, 40, 8001)

    def density(a):
        return np.exp(log_likelihood(a, slopes) + best.fun).sum()

    def below(end, weight=lambda a: 1):
        cuts = [c for c in a0 + sa * np.array([-40, -8, -3, -1, 0, 1, 3, 8]) if c < end]
        return sum(
            integrate.quad(lambda a: density(a) * weight(a), *piece, epsabs=1e-13, epsrel=1e-12)[0]
            for piece in itertools.pairwise([*cuts, end])
        )

    far = a0 + 40 * sa
    mass = below(far)
    mean = below(far, special.expit) / mass
    variance = below(far, lambda a: (special.expit(a) - mean) ** 2) / mass
    places = [
        optimize.newton(lambda a, p=p: below(a) - p * mass, a0, density, tol=1e-11)
        for p in (0.5, (1 - level) / 2, (1 + level) / 2)
    ]
    return [mean, variance**0.5, *special.expit(places)]
