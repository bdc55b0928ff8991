"""Random inputs as a user would type them, and the truths that several cases need."""

import mpmath as mp

from tests.oracles import rising_root
from tests.support import mpf

MOMENTS = ("mean", "sd", "skewness", "kurtosis")


def decimal(chance, low, high):
    """Three figures, with a logarithm that is uniform between these powers of ten."""
    return f"{10 ** chance.uniform(low, high):.3g}"


def mild_or_extreme(chance, low, high):
    return decimal(chance, *chance.choice([(-0.5, 1), (-0.5, 1), (low, high)]))


def level(chance):
    return chance.choice(["0.9", "0.9", "0.95", "0.5", "0.999", "0.999999"])


def summary_pairs(summary, moments, quantile, share):
    """`quantile(p, start)` refines the printed value against the independent distribution."""
    yield from zip((summary[key] for key in MOMENTS), moments, strict=False)
    places = {"median": 0.5, "lower": (1 - mpf(share)) / 2, "upper": (1 + mpf(share)) / 2}
    for key, p in places.items():
        yield summary[key], quantile(p, summary[key])


def log_concave_cdf(log_density, top, width):
    """By quadrature, for shapes too large for mpmath's incomplete functions."""

    def integral(end):
        cuts = [c for j in (-60, -25, -10, -4, 0, 4, 10, 25) if (c := top + j * width) < end]
        return mp.quad(lambda v: mp.exp(log_density(v) - log_density(top)), [*cuts, end])

    mass = integral(top + 60 * width)
    return lambda v: integral(v) / mass


def gamma_quantile(shape, rate):
    def cdf(v):
        return mp.gammainc(shape, 0, mp.exp(v), regularized=True)

    if shape > 2000:
        cdf = log_concave_cdf(lambda v: shape * v - mp.exp(v), mp.log(shape), shape**-0.5)

    def quantile(p, start):
        return mp.exp(rising_root(lambda v: cdf(v) - p, mp.log(mpf(start) * rate))) / rate

    return quantile


def beta_quantile(a, b):
    def cdf(v):
        near, sides = 1 / (1 + mp.exp(abs(v))), ((a, b) if v < 0 else (b, a))
        series = mp.hyp2f1(a + b, 1, sides[0] + 1, near, maxterms=10**6)
        tail = series * near ** sides[0] * (1 - near) ** sides[1] / (sides[0] * mp.beta(a, b))
        return tail if v < 0 else 1 - tail

    if min(a, b) > 200:
        cdf = log_concave_cdf(
            lambda v: a * v - (a + b) * mp.log1p(mp.exp(v)), mp.log(a / b), mp.sqrt(1 / a + 1 / b)
        )

    def quantile(p, start):
        x = mpf(start)
        guess = mp.log(x / (1 - x)) if x < 0.5 else mp.log(a / b)
        with mp.extradps(20):
            return 1 / (1 + mp.exp(-rising_root(lambda v: cdf(v) - p, guess)))

    return quantile
