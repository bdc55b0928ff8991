import mpmath as mp
import pytest
from scipy import stats

import derive
from tests.support import assert_digits, mpf


@pytest.mark.parametrize(
    ("family", "fisher", "stabiliser", "proper"),
    [
        ("binomial", "n/(p*(1 - p))", "2*sqrt(n)*asin(sqrt(p))", True),
        ("poisson", "1/lambda", "2*sqrt(lambda)", False),
        ("exponential", "1/lambda^2", "log(lambda)", False),
        ("geometric", "1/(p^2*(1 - p))", "-2*atanh(sqrt(1 - p))", False),
        ("negative binomial", "r/(p^2*(1 - p))", "-2*sqrt(r)*atanh(sqrt(1 - p))", False),
        ("normal-mean", "1/sigma^2", "mu/sigma", False),
        ("Normal_Variance", "1/(2*v^2)", "log(v)/sqrt(2)", False),
    ],
)
def test_built_in_families(family, fisher, stabiliser, proper):
    found = derive.prior(family, timeout=0)
    assert (found.fisher.text, found.stabiliser.text, found.proper) == (fisher, stabiliser, proper)


@pytest.mark.parametrize(
    ("density", "over", "param", "fisher"),
    [
        ("x*exp(-x^2/(2*s^2))", "x=0..oo", "s=0..oo", "4/s^2"),
        ("x^(a-1)*exp(-x)", "x=0..oo", "a=0..oo", "polygamma(1, a)"),
        ("1/(1+(x-m)^2)", "x=-oo..oo", "m=-oo..oo", "1/2"),
        ("exp(-abs(x-m))", "x=-oo..oo", "m=-oo..oo", "1"),
        ("x^(-a-1)", "x=1..oo", "a=0..oo", "1/a^2"),
    ],
)
def test_any_density_even_unnormalised(density, over, param, fisher):
    assert derive.prior(density=density, over=over, param=param, timeout=0).fisher.text == fisher


def test_a_formula_that_reads_zero_over_zero_still_has_its_value():
    found = derive.prior(density="(1+t*x)/2", over="x=-1..1", param="t=-1..1", at="t=0", timeout=0)
    assert_digits(found.fisher.value, mp.mpf(1) / 3, 6)


def test_the_poisson_prior_is_a_gamma_with_negative_b():
    found = derive.prior("poisson", mean=4, at="lambda=3", digits=12)
    reference = stats.gamma(0.5, scale=8)
    assert found.b == -0.125
    assert float(found.density.value) == pytest.approx(reference.pdf(3), rel=1e-11)
    ends = [float(found.summary.lower), float(found.summary.upper)]
    assert ends == pytest.approx(reference.interval(0.9), rel=1e-11)


def test_a_prior_with_no_closed_normaliser_against_mpmath():
    found = derive.prior(
        density="l^k/k!", over="k=1..oo", discrete=True, param="l=0..oo", mean=2, digits=15
    )

    def weight(root):
        rate = root**2
        kept = -mp.expm1(-rate)
        return mp.exp(mpf(found.b) * rate) * mp.sqrt(kept - rate * mp.exp(-rate)) / kept

    with mp.workdps(40):
        points = [0, 1, 4, 10, 20]
        mean = mp.quad(lambda root: root**2 * weight(root), points, method="gauss-legendre")
        mean /= mp.quad(weight, points, method="gauss-legendre")
    assert float(mean) == pytest.approx(2, rel=1e-13)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"family": "binomial", "mean": 1.5}, "strictly inside the range"),
        ({"family": "poisson", "mean": 0}, "strictly inside the range"),
        ({"family": "exponential", "mean": 1}, "not integrable at lambda = 0"),
        ({"family": "geometric", "mean": 0.5}, "not integrable at p = 0"),
        ({"family": "normal-mean", "mean": 1}, "either end of the real line"),
        (
            {"density": "exp(-(x-1/t^2)^2/2)", "over": "x=-oo..oo", "param": "t=1..oo", "mean": 5},
            "largest is about 2.0",
        ),
        ({"density": "1", "over": "x=0..t", "param": "t=0..oo"}, "not regular"),
        (
            {"density": "Heaviside(x-t)*exp(-x)", "over": "x=0..oo", "param": "t=0..oo"},
            "not regular",
        ),
    ],
)
def test_refusals_give_the_reason(options, reason):
    with pytest.raises(derive.NoAnswer, match=reason):
        derive.prior(**options, timeout=0)
