import contextlib

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.errors import ReadError
from derive.notation.inert import Integral, Sum
from derive.notation.names import symbol
from derive.notation.printing import maths, plain
from derive.notation.reader import Reader

a, b, k, n, p, x, y, lam = map(symbol, ["a", "b", "k", "n", "p", "x", "y", "lambda"])


def read(text):
    return Reader().expression(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^(a-1)*exp(-b*x)", x ** (a - 1) * sp.exp(-b * x)),
        ("x**a(1-x)**b", x**a * (1 - x) ** b),
        (r"x^{a-1}e^{-bx}", x ** (a - 1) * sp.exp(-b * x)),
        ("-x^2", -(x**2)),
        ("2^3^2", sp.Integer(512)),
        ("e^-x^2", sp.exp(-(x**2))),
        ("0.1 + 1e-3", sp.Rational(101, 1000)),
        ("λ²e^(−λx)", lam**2 * sp.exp(-lam * x)),
        (r"\lambda(1-p)^2", lam * (1 - p) ** 2),
        (r"k(x/\lambda)^{k-1}", k * (x / lam) ** (k - 1)),
        ("k!(n-k)!", sp.factorial(k) * sp.factorial(n - k)),
        (r"\frac12 \sqrt[3]{x}", x ** sp.Rational(1, 3) / 2),
        (r"{n \choose k} \dbinom nk", sp.binomial(n, k) ** 2),
        (r"\ln^2 x + \log_2 x", sp.log(x) ** 2 + sp.log(x) / sp.log(2)),
        (r"\left|x-a\right| |y|", sp.Abs(x - a) * sp.Abs(y)),
        (r"\Gamma(a)/\mathrm{B}(a,b)", sp.gamma(a) / sp.beta(a, b)),
        ("gamma(a)*beta(a,b)", sp.gamma(a) * sp.beta(a, b)),
        (r"\gamma(1-p)", symbol("gamma") * (1 - p)),
        ("E*I*N*S*beta*gamma", sp.Mul(*map(symbol, ["E", "I", "N", "S", "beta", "gamma"]))),
        (
            r"\hat\theta_1 \bar{x} \alpha_{0}",
            sp.Mul(*map(symbol, ["theta_hat_1", "x_bar", "alpha_0"])),
        ),
        (r"\int_0^1 \frac{dx}{1+x}", Integral(1 / (1 + x), (x, 0, 1))),
        (r"\int_0^\infty dx\, x e^{-x}", Integral(x * sp.exp(-x), (x, 0, sp.oo))),
        (r"\sum_{k=0}^n k p + 1", Sum(k * p, (k, 0, n)) + 1),
        (r"\frac{\partial^2}{\partial x^2} x^3", 6 * x),
        (r"\begin{vmatrix} a & b \\ x & y \end{vmatrix}", a * y - b * x),
        (
            r"\begin{cases} x & \text{if } x>0 \\ 1 & \text{otherwise}\end{cases}",
            sp.Piecewise((x, x > 0), (1, True)),
        ),
    ],
)
def test_formulas(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "column", "reason"),
    [
        ("x^", 3, "ends where"),
        ("1 + (x", 5, "never closed"),
        ("x)", 2, "never opened"),
        ("2 + epx(x)", 5, "not known"),
        ("x + 1/0", 6, "divides by zero"),
        ("2 3", 3, "two numbers"),
        (r"x \input{secret}", 3, "not known"),
        ('__import__("os")', 12, "no meaning"),
        ("sqrt(-1)", 1, "no real value"),
        ("9^9^9^9", 2, "too large"),
        ("(" * 10_000, 26, "nest at most"),
        ("x" * 30_000, 20_001, "at most 20,000"),
        ("x = 1", 1, "not an equation"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors_point_at_the_place(text, column, reason):
    with pytest.raises(ReadError, match=reason) as caught:
        read(text)
    assert f"(column {column})" in str(caught.value)


def test_large_numbers_are_not_multiplied_out():
    assert plain(read("3^1000000 * 1000000!")) == "3^1000000*factorial(1000000)"
    assert plain(read("exp(1000000*log(3))")) == "3^1000000"


def test_an_ambiguous_reading_is_noted():
    reader = Reader()
    assert reader.expression(r"e^{-x^2/2a}") == sp.exp(-(x**2) / (2 * a))
    assert "a/(bc)" in reader.notes[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0<p<1", ["p > 0", "p < 1"]),
        ("a,b>=1", ["a >= 1", "b >= 1"]),
        ("n positive integer, x real", ["n > 0", "n integer", "x real"]),
        (r"p \in (0,1]", ["p > 0", "p <= 1"]),
        ("theta_hat<x_bar", ["x_bar > theta_hat"]),
    ],
)
def test_assumptions(text, expected):
    assert [plain(condition) for condition in Reader().assumptions(text)] == expected


def test_ranges():
    assert Reader().range(r"\lambda=-\infty..1.5").limits == (lam, -sp.oo, sp.Rational(3, 2))
    assert Reader().range("y=0..1-x").limits == (y, 0, 1 - x)
    with pytest.raises(ReadError, match="cannot depend on x"):
        Reader().range("x=0..x")


formulas = st.recursive(
    st.sampled_from([a, x, lam, symbol("theta_hat_1"), sp.pi, sp.Integer(2), sp.Rational(-3, 7)]),
    lambda inner: st.one_of(
        st.builds(lambda u, v: u + v, inner, inner),
        st.builds(lambda u, v: u - a * v, inner, inner),
        st.builds(lambda u, v: u * v / (2 + v**2), inner, inner),
        st.builds(lambda u, v: (1 + u**2) ** v, inner, st.sampled_from([-a, a - 1, sp.S.Half])),
        st.builds(lambda f, u: f(1 + u**2), st.sampled_from([sp.log, sp.gamma, sp.atan]), inner),
        st.builds(lambda u: sp.exp(-(u**2)), inner),
    ),
    max_leaves=6,
)


@settings(max_examples=100)
@given(formulas)
def test_what_is_printed_reads_back(expr):
    point = {s: sp.Rational(3 + i, 11) for i, s in enumerate(sorted(expr.free_symbols, key=str))}
    written = maths(expr)
    for text in (written.text, written.latex):
        difference = (read(text) - expr).subs(point).evalf(30)
        assert abs(difference) <= 1e-20 * (1 + abs(expr.subs(point).evalf(30)))


PIECES = [
    *r"x 2 0 ^ _ { } ( ) [ ] | / - ! , = < .. \frac \int \sum \lim d \sqrt \hat \left".split()
]
PIECES += [
    r"\begin{cases}",
    r"\end{cases}",
    "&",
    "\\\\",
    "oo",
    "exp",
    r"\partial",
    " ",
    r"\to",
    "'",
]


@settings(max_examples=1500)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map(" ".join))
def test_any_text_gives_a_formula_or_a_read_error(text):
    with contextlib.suppress(ReadError):
        assert isinstance(read(text), sp.Expr)
