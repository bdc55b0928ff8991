import math

import mpmath as mp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from numeric import Beta, Distribution, Divergent, Gamma
from tests.support import assert_digits, mpf

shapes = st.integers(-15, 90).map(lambda n: float(f"{10 ** (n / 10):.3g}"))


def test_a_quantile_far_below_the_smallest_double():
    point = Beta(0.001, 10).quantile(0.05, 30)
    # This far out the distribution function is x^a / (a B(a, b)) to every digit.
    assert_digits(point, (mp.mpf("0.00005") * mp.beta("0.001", 10)) ** 1000, 30)
    assert f"{point:.1e}" == "5.5e-1303"


@given(shapes, shapes, st.sampled_from([0.001, 0.05, 0.5, 0.95]))
def test_beta_against_scipy(alpha, beta, p):
    ours, theirs = Beta(alpha, beta), stats.beta(alpha, beta)
    assert float(ours.quantile(p)) == pytest.approx(theirs.ppf(p), rel=1e-7)
    assert float(ours.sd()) == pytest.approx(theirs.std(), rel=1e-9)


@given(shapes, shapes, st.sampled_from([0.05, 0.5, 0.999]))
def test_gamma_against_scipy(shape, rate, p):
    ours = Gamma(shape, rate)
    point = ours.quantile(p, 25)
    assert float(point) == pytest.approx(stats.gamma(shape, scale=1 / rate).ppf(p), rel=1e-8)
    assert float(ours.cdf(point)) == pytest.approx(p, rel=1e-13)


def test_a_log_density_gives_what_the_exact_path_gives():
    general = Distribution(lambda x: -x.log() / 2 + 9 * (1 - x).log() / 2, 0, 1)
    assert general.summary(digits=25) == Beta(0.5, 5.5).summary(digits=25)


def test_far_tails_keep_their_digits():
    normal = Distribution(lambda x: -x * x / 2)
    assert_digits(normal.cdf(-40, 20), mp.ncdf(-40), 20)
    assert_digits(normal.sf(1000, 20), mp.ncdf(-1000), 20)
    assert_digits(normal.pdf(0.1, 20), mp.npdf(mp.mpf("0.1")), 20)
    assert mp.almosteq(mp.ncdf(mpf(normal.quantile(1e-100, 30))), mp.mpf("1e-100"), 1e-25, 0)


def test_moments_that_do_not_exist():
    pareto = Distribution(lambda x: -4 * x.log(), 1, math.inf).summary()
    assert (pareto.mean, str(pareto.skewness), str(pareto.kurtosis)) == (1.5, "inf", "inf")
    cauchy = Distribution(lambda x: -(1 + x * x).log()).summary(digits=20)
    assert (cauchy.mean, cauchy.sd) == (None, None)
    assert_digits(cauchy.upper, mp.tan(mp.pi * mp.mpf("0.45")), 20)
    with pytest.raises(Divergent):
        Distribution(lambda x: -x.log(), 0, 1).mean()


def test_every_kind_of_interval():
    exponential = Gamma(1, 2)
    assert exponential.interval(0.9, "lower").upper is None
    assert_digits(exponential.interval(0.9, "lower").lower, -mp.log("0.9") / 2, 15)
    assert_digits(exponential.interval(0.9, "upper").upper, mp.log(10) / 2, 15)
    assert exponential.interval(0.9, "hpd").pieces == ((0, exponential.quantile(0.9)),)

    humped = Gamma(3, 1).interval(0.9, "hpd")
    ends = [float(humped.lower), float(humped.upper)]
    assert stats.gamma(3).pdf(ends[0]) == pytest.approx(stats.gamma(3).pdf(ends[1]), rel=1e-12)
    assert stats.gamma(3).cdf(ends[1]) - stats.gamma(3).cdf(ends[0]) == pytest.approx(
        0.9, rel=1e-12
    )

    (start, left), (right, end) = Beta(0.5, 0.5).interval(0.5, "hpd").pieces
    assert (start, end) == (0, 1)
    assert_digits(left, mp.sin(mp.pi / 8) ** 2, 15)
    assert_digits(right, mp.cos(mp.pi / 8) ** 2, 15)
