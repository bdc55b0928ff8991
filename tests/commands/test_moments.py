import math

import pytest
from scipy import stats

import derive

HALF, LINE, UNIT = "x=0..oo", "x=-oo..oo", "x=0..1"
FOUR = ("mean", "variance", "skewness", "kurtosis")

FAMILIES = {
    "rayleigh": ("x*exp(-x^2/(2*s^2))", HALF, "s=1.5", stats.rayleigh(scale=1.5)),
    "maxwell": ("x^2*exp(-x^2/(2*s^2))", HALF, "s=2", stats.maxwell(scale=2)),
    "pareto": ("x^(-a-1)", "x=m..oo", "a=4.5,m=2", stats.pareto(4.5, scale=2)),
    "lognormal": (
        "exp(-(log(x)-m)^2/(2*s^2))/x",
        HALF,
        "m=-1,s=0.7",
        stats.lognorm(0.7, scale=1 / math.e),
    ),
    "inverse gamma": ("x^(-a-1)*exp(-b/x)", HALF, "a=6.5,b=2", stats.invgamma(6.5, scale=2)),
    "log-logistic": ("(x/a)^(b-1)/(1+(x/a)^b)^2", HALF, "a=2,b=5.5", stats.fisk(5.5, scale=2)),
    "gumbel": ("exp(-(x-m)/b-exp(-(x-m)/b))", LINE, "m=-3,b=2", stats.gumbel_r(-3, 2)),
    "logistic": ("1/cosh((x-m)/(2*s))^2", LINE, "m=1,s=3", stats.logistic(1, 3)),
    "laplace": ("exp(-abs(x-m)/b)", LINE, "m=-1,b=2", stats.laplace(-1, 2)),
    "student": ("(1+x^2/n)^(-(n+1)/2)", LINE, "n=7.5", stats.t(7.5)),
    "fisher": ("x^(m/2-1)*(1+m*x/n)^(-(m+n)/2)", HALF, "m=3,n=11", stats.f(3, 11)),
    "wald": ("x^(-3/2)*exp(-(x-m)^2/(2*m^2*x))", HALF, "m=1.5", stats.invgauss(1.5)),
    "skew normal": ("exp(-x^2/2)*Phi(a*x)", LINE, "a=-2", stats.skewnorm(-2)),
    "truncated normal": ("exp(-x^2/2)", "x=a..b", "a=-1,b=2", stats.truncnorm(-1, 2)),
    "burr": ("x^(c-1)/(1+x^c)^(k+1)", HALF, "c=3,k=2", stats.burr12(3, 2)),
    "poisson": ("l^x/x!", HALF, "l=2.5", stats.poisson(2.5)),
    "binomial": (
        "binomial(n,x)*p^x*(1-p)^(n-x)",
        "x=0..n",
        "n=10^6,p=0.3",
        stats.binom(10**6, 0.3),
    ),
    "negative binomial": ("gamma(x+r)/x!*(1-p)^x", HALF, "r=2.5,p=0.3", stats.nbinom(2.5, 0.3)),
    "logarithmic": ("p^x/x", "x=1..oo", "p=0.6", stats.logser(0.6)),
    "beta-binomial": (
        "binomial(n,x)*B(x+a,n-x+b)",
        "x=0..n",
        "n=9,a=2,b=0.5",
        stats.betabinom(9, 2, 0.5),
    ),
    "zeta": ("x^(-s)", "x=1..oo", "s=6.5", stats.zipf(6.5)),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_closed_forms_against_scipy(name):
    density, over, at, reference = FAMILIES[name]
    found = derive.moments(
        density, over, discrete=hasattr(reference, "pmf"), at=at, digits=14, timeout=0
    )
    mean, variance, skewness, excess = reference.stats("mvsk")
    assert all(getattr(found, moment).closed_form for moment in FOUR)
    values = [float(getattr(found, moment).value) for moment in FOUR]
    assert values == pytest.approx([mean, variance, skewness, excess + 3], rel=1e-9)


def test_formulas_and_their_own_conditions():
    found = derive.moments("x^(-a-1)*exp(-b/x)", HALF)
    assert [found.mean.text, found.skewness.text] == ["b/(a - 1)", "4*sqrt(a - 2)/(a - 3)"]
    assert [str(getattr(found, moment).conditions[0]) for moment in FOUR] == [
        "a > 1",
        "a > 2",
        "a > 3",
        "a > 4",
    ]


def test_moments_that_are_infinite_or_undefined():
    pareto = derive.moments("x^(-a-1)", "x=1..oo", at="a=2.5").to_dict()
    assert [str(pareto[moment]["value"]) for moment in FOUR] == ["1.66667", "2.22222", "inf", "inf"]
    cauchy = derive.moments("1/(1+x^2)", LINE).to_dict()
    assert [cauchy[moment]["value"] for moment in FOUR] == [None] * 4
    student = derive.moments("(1+(x-m)^2/3)^(-2)", LINE)
    assert [getattr(student, moment).text for moment in FOUR] == ["m", "3", "undefined", "oo"]


def test_moments_without_a_closed_form():
    found = derive.moments("exp(c*x - exp(x))", "x=0..oo", at="c=1", timeout=0, digits=10)
    assert not found.variance.closed_form
    assert float(found.variance.value) == pytest.approx(stats.gompertz(1).var(), rel=1e-8)


def test_a_sum_of_copies_at_any_order():
    found = derive.moments("exp(-l*x)", HALF, copies="n", order=5, at="n=3,l=2", digits=12)
    assert found.kurtosis.text == "3 + 6/n"
    assert found.cumulant.text == "24*n/l^5"
    total = stats.gamma(3, scale=0.5)
    assert float(found.raw.value) == pytest.approx(total.moment(5))
    assert float(found.central.value) == pytest.approx(total.expect(lambda x: (x - 1.5) ** 5))


def test_a_function_of_the_variable():
    found = derive.moments("x^(a-1)*exp(-b*x)", HALF, of="log(x)")
    assert [found.mean.text, found.variance.text] == ["polygamma(0, a) - log(b)", "polygamma(1, a)"]


def test_what_is_no_density_is_refused():
    with pytest.raises(derive.InputError, match="cannot be negative"):
        derive.moments("x", "x=-1..2")
    with pytest.raises(derive.NoAnswer, match="cannot be normalised"):
        derive.moments("1/x", UNIT)
