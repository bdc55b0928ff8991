"""Inputs on which a plausible shortcut gives a wrong number."""

import math

import mpmath
import pytest
from scipy import stats

import derive
import numeric
from tests.support import assert_digits


@pytest.mark.parametrize(
    ("term", "over", "truth"),
    [
        ("sin(pi*k/2)/k", "k=1..oo", lambda: mpmath.pi / 4),
        ("floor(k/1000)*0.001*0.999^k", "k=0..oo", lambda: 1 / (mpmath.mpf("0.999") ** -1000 - 1)),
        ("1 + I(k<5000)", "k=0..10000", lambda: 15001),
    ],
)
def test_long_sums_whose_terms_are_not_smooth(term, over, truth):
    assert float(derive.sum(term, over).result.value) == pytest.approx(float(truth()), 1e-6)


@pytest.mark.parametrize(
    ("integrand", "over", "truth"),
    [
        ("exp(-x^2/2)/(1+exp(x))", "x=-oo..oo", lambda: mpmath.sqrt(mpmath.pi / 2)),
        ("x^3/(exp(x)-1) dx", "x=0..oo", lambda: mpmath.pi**4 / 15),
        (r"e^{-x} \mathbf{1}_{x>1}", "x=0..oo", lambda: 1 / mpmath.e),
        ("(x-1)_+ * exp(-x)", "x=0..oo", lambda: 1 / mpmath.e),
    ],
)
def test_integrals(integrand, over, truth):
    assert_digits(derive.integrate(integrand, over, digits=20).result.value, truth(), 20)


def test_a_removable_singularity_of_a_closed_form():
    assert_digits(
        derive.moments("exp(t*x)", "x=0..1", at="t=0").variance.value, mpmath.mpf(1) / 12, 6
    )


def test_exported_code_neither_overflows_nor_cancels():
    mean = derive.moments("exp(-r*x)", "x=0..t").mean.function()
    assert mean(r=50.0, t=100.0) == pytest.approx(1 / 50)


def test_the_root_of_the_information_is_positive_for_a_negative_parameter():
    found = derive.prior(density="exp(t*x)", over="x=0..1", param="t=-5..-1", at="t=-2")
    variance = 1 / 4 - 1 / (4 * math.sinh(1) ** 2)
    assert float(found.jeffreys.value) == pytest.approx(math.sqrt(variance), 1e-5)


def test_a_far_quantile_of_a_tiny_shape():
    found = numeric.Gamma("1e-6", 1).quantile("0.9999999")
    assert float(found) == pytest.approx(stats.gamma(1e-6).isf(1e-7), 1e-5)


def test_a_root_of_a_function_that_returns_floats():
    assert float(numeric.find_root(lambda x: math.cos(x), 1, 2)) == pytest.approx(math.pi / 2, 1e-5)
