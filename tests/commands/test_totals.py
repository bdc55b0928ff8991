import mpmath as mp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import derive
from tests.support import assert_digits, mpf

HALF, LINE, UNIT = "x=0..oo", "x=-oo..oo", "x=0..1"


def stated(result):
    return ", ".join(map(str, result.conditions))


@pytest.mark.parametrize(
    ("expr", "over", "text", "conditions"),
    [
        ("x^(a-1)*exp(-b*x)", HALF, "gamma(a)/b^a", "a > 0, b > 0"),
        ("x^(a-1)*(1-x)^(b-1)", UNIT, "beta(a, b)", "a > 0, b > 0"),
        ("x^(a-1)/(1+x)^(a+b)", HALF, "beta(a, b)", "a > 0, b > 0"),
        ("x^(-a-1)*exp(-b/x)", HALF, "gamma(a)/b^a", "a > 0, b > 0"),
        ("x^(a-1)*exp(-x)", "x=0..t", "lowergamma(a, t)", "a > 0, t > 0"),
        ("log(x)*x^(a-1)*exp(-x)", HALF, "gamma(a)*polygamma(0, a)", "a > 0"),
        ("exp(a*x - exp(x))", LINE, "gamma(a)", "a > 0"),
        ("exp(-(x-mu)^2/(2*s^2))/(s*sqrt(2*pi))", "x=-oo..z", "Phi((z - mu)/s)", "s > 0"),
        ("exp(-abs(x-mu)/b)", LINE, "2*b", "b > 0"),
        ("x*a*m^a/x^(a+1)", "x=m..oo", "a*m/(a - 1)", "a > 1, m > 0"),
        ("exp(b*x)", HALF, "-1/b", "b < 0"),
        ("1/((1+x)*(2+x))", HALF, "log(2)", ""),
        ("x^2", "x=1..0", "-1/3", ""),
        ("x^500*exp(-x)", HALF, "factorial(500)", ""),
        ("Phi(x)^n*exp(-x^2/2)/sqrt(2*pi)", LINE, "1/(n + 1)", "n > -1"),
        (
            "x^(a-1)*y^(b-1)*(1-x-y)^(c-1)",
            ["y=0..1-x", UNIT],
            "beta(a, b + c)*beta(b, c)",
            "a > 0, b > 0, c > 0",
        ),
    ],
)
def test_integrals_are_as_tidy_as_a_textbook(expr, over, text, conditions):
    found = derive.integrate(expr, over, timeout=0)
    assert (found.result.text, stated(found), found.closed_form) == (text, conditions, True)


@pytest.mark.parametrize(
    ("expr", "over", "text"),
    [
        ("k^2*lambda^k*exp(-lambda)/k!", "k=0..oo", "lambda*(lambda + 1)"),
        ("lambda^k*exp(-lambda)/k!", "k=0..n", "uppergamma(n + 1, lambda)/factorial(n)"),
        ("(k-n*p)^2*binomial(n,k)*p^k*(1-p)^(n-k)", "k=0..n", "n*p*(1 - p)"),
        ("k*binomial(k-1,r-1)*p^r*(1-p)^(k-r)", "k=r..oo", "r/p"),
        ("k*binomial(n,k)*B(a+k,b+n-k)/B(a,b)", "k=0..n", "a*n/(a + b)"),
        ("k*binomial(10^6,k)*0.3^k*0.7^(10^6-k)", "k=0..10^6", "300000"),
        ("binomial(n,k)^2", "k=0..n", "binomial(2*n, n)"),
        ("k^2", "k=1..n", "n*(n + 1)*(2*n + 1)/6"),
        ("1/(k*(k+1))", "k=1..oo", "1"),
        ("1/k^s", "k=1..oo", "zeta(s)"),
        ("(-1)^k/k", "k=1..oo", "-log(2)"),
    ],
)
def test_sums_are_as_tidy_as_a_textbook(expr, over, text):
    assert derive.sum(expr, over, timeout=0).result.text == text


@pytest.mark.parametrize(
    ("expr", "over", "truth"),
    [
        ("x^500*exp(-x)", HALF, lambda: mp.factorial(500)),
        ("(x*(1-x))^(-0.95)/B(0.05,0.05)", UNIT, lambda: 1),
        ("exp(-(x-1000)^2/2)/sqrt(2*pi)", LINE, lambda: 1),
        ("x^x", UNIT, lambda: -mp.nsum(lambda n: (-n) ** -n, [1, mp.inf])),
        ("x^3/(exp(x)-1)", HALF, lambda: mp.pi**4 / 15),
        ("sin(x)/x", HALF, lambda: mp.pi / 2),
        ("cos(2*x)/(1+x^2)", LINE, lambda: mp.pi * mp.exp(-2)),
        ("floor(x)*x", "x=0..3.5", lambda: mp.mpf("11.375")),
        ("abs(sin(x))", "x=0..7", lambda: 5 - mp.cos(7)),
        ("sin(x)*(1-x)^(-0.999)", UNIT, lambda: mp.im(mp.hyp1f1(1, "1.001", 1j)) * 1000),
        (
            "cos(x)^2*(exp(-x^2) + 1e9*exp(-1e18*(x-3)^2))",
            LINE,
            lambda: mp.sqrt(mp.pi) * (2 + mp.exp(-1) + mp.cos(6) * mp.exp("-1e-18")) / 2,
        ),
    ],
)
def test_values_to_thirty_digits_with_or_without_a_closed_form(expr, over, truth):
    assert_digits(derive.integrate(expr, over, digits=30, timeout=0).result.value, truth(), 30)


def test_a_double_integral_with_no_closed_form():
    found = derive.integrate("1/(1+x^y)", ["x=0..1", "y=1..2"], timeout=0, digits=8)
    with mp.workdps(15):
        truth = mp.quad(lambda x, y: 1 / (1 + x**y), [0, 1], [1, 2])
    assert_digits(found.result.value, truth, 8)


@pytest.mark.parametrize(
    ("command", "expr", "over"),
    [
        ("integrate", "1/x", UNIT),
        ("integrate", "1/x", "x=-1..1"),
        ("integrate", "1/(x-1)^2", "x=0..3"),
        ("integrate", "x/(1+x^2)", LINE),
        ("integrate", "1/(x+sin(x)^2)", UNIT),
        ("integrate", "cos(x)", HALF),
        ("integrate", "tan(x)", "x=0..3"),
        ("sum", "1/k", "k=1..oo"),
        ("sum", "(-1)^k", "k=0..oo"),
        ("sum", "1/(k*log(k))", "k=2..oo"),
    ],
)
def test_divergence_is_refused(command, expr, over):
    with pytest.raises(derive.NoAnswer, match="diverges"):
        getattr(derive, command)(expr, over, timeout=0)


def test_at_is_never_put_into_a_formula_that_does_not_hold_there():
    assert derive.integrate("exp(b*x)", UNIT, at="b=0").result.value == 1
    assert derive.integrate("exp(-x)*abs(x-m)", HALF, at="m=-2").result.value == 3
    assert derive.sum("r^k", "k=0..n", at="r=1,n=9").result.value == 10
    assert derive.integrate("(1+xi*x)^(-1/xi-1)", "x=0..2", at="xi=-1/2").result.value == 1
    with pytest.raises(derive.NoAnswer, match="diverges"):
        derive.integrate("x^(a-1)*exp(-x)", HALF, at="a=-1/2")


def test_assumptions_are_taken_literally():
    assert derive.integrate("exp(-x)*abs(x-m)", HALF, assume="m<0").result.text == "1 - m"
    assert derive.integrate("x^(a-1)*exp(-x)", HALF, assume="a>1").conditions == ()
    with pytest.raises(derive.NoAnswer, match="diverges"):
        derive.integrate("exp(-b*x)", HALF, assume="b<0")


def test_a_partial_at_leaves_a_formula():
    found = derive.integrate("x^(a-1)*exp(-b*x)", HALF, at={"a": 3})
    assert (found.result.text, stated(found), found.result.value) == ("2/b^3", "b > 0", None)
    assert "value" not in found.to_dict()["result"]


tenths = st.integers(1, 60).map(lambda n: n / 10)


@given(tenths, tenths, tenths, tenths, st.integers(5, 40))
def test_generalised_gamma_tails_against_mpmath(a, b, k, t, digits):
    found = derive.integrate(
        "x^(a-1)*exp(-b*x^k)", "x=t..oo", at={"a": a, "b": b, "k": k, "t": t}, digits=digits
    )
    a, b, k, t = map(mpf, (a, b, k, t))
    assert_digits(found.result.value, mp.gammainc(a / k, b * t**k) / (k * b ** (a / k)), digits)


@given(st.integers(0, 300), st.integers(0, 300), st.integers(1, 99))
def test_binomial_tails_against_scipy(m, extra, percent):
    at = {"m": m, "n": m + extra, "p": percent / 100}
    found = derive.sum("binomial(n,k)*p^k*(1-p)^(n-k)", "k=0..m", at=at, digits=12, timeout=0)
    assert float(found.result.value) == pytest.approx(
        stats.binom.cdf(m, m + extra, percent / 100), rel=1e-9
    )
