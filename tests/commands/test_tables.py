import csv
from decimal import Decimal

import mpmath as mp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import derive
from tests.support import ROOT, assert_digits, mpf


def printed(name):
    with (ROOT / "derive" / "papers" / "atwood" / name).open() as file:
        return list(csv.DictReader(file))


def rounds_to(number, text):
    shown = Decimal(text)
    return number == shown if shown.is_infinite() else Decimal(number).quantize(shown) == shown


def test_all_126_finite_cells_of_table_1_and_its_limiting_row():
    rows, table = derive.table("cni", digits=15).rows, printed("table_1.csv")
    assert [row["mean"] for row in rows] == [Decimal(row["mean"]) for row in table]
    cells = [
        (ours[key], row[key])
        for ours, row in zip(rows, table, strict=True)
        for key in ("b", "alpha", "beta")
    ]
    assert len(cells) == 126 + 3
    assert [cell for cell in cells if not rounds_to(*cell)] == []


def test_all_33_cells_of_table_2():
    ours = {
        (row["mean"], row["nominal"]): row["exact"]
        for row in derive.table("cni-cdf", digits=12).rows
    }
    cells = [
        (ours[Decimal(row["mean"]), Decimal(level)], row[level])
        for row in printed("table_2.csv")
        for level in ("0.90", "0.95", "0.99")
    ]
    assert len(cells) == len(ours) == 33
    assert [cell for cell in cells if not rounds_to(*cell)] == []


def test_independent_check_values_to_25_digits():
    rows = derive.table("cni", mean="0.1,1/12,1e-6", digits=25).rows
    assert [[row[key] for key in ("b", "alpha", "beta")] for row in rows] == [
        [Decimal(cell) for cell in line.split()]
        for line in (
            "-5.74257341437320230371938 0.3423731037054321630917026 3.081357933348889467825323",
            "-6.716188768808960009825201 0.3602804765868387673061845 3.963085242455226440368029",
            "-500000.5000015000075000555 0.4999984999984999864998485 499997.999999999987999862",
        )
    ]


@given(st.integers(1, 49), st.integers(2, 12), st.booleans())
def test_any_mean_at_50_digits_against_bessel_functions(figures, places, mirrored):
    small = Decimal(figures).scaleb(-places)
    (row,) = derive.table("cni", mean=1 - small if mirrored else small, digits=50).rows
    with mp.workdps(160):
        m = mpf(row["mean"])

        # With p = (1 + cos t)/2 the normaliser is exp(b/2) I0(b/2), a route the engine never takes.
        def ratio(order, b):
            return mp.besseli(order, b / 2) / mp.besseli(0, b / 2)

        b = mp.findroot(
            lambda b: (1 + ratio(1, b)) / 2 - m,
            (mpf(row["b"]), mpf(row["b"]) * (1 + 1e-12)),
            tol=1e-220,
        )
        variance = ((1 + ratio(2, b)) / 2 - ratio(1, b) ** 2) / 4
        total = m * (1 - m) / variance - 1
        for key, truth in (("b", b), ("alpha", m * total), ("beta", (1 - m) * total)):
            assert_digits(row[key], truth, 50)


def test_a_family_given_only_by_its_density_gets_its_own_table():
    # A normal mean known to lie in (0, 1) has a flat Jeffreys prior, so the prior is exp(bm).
    rows = derive.table(
        "cni", density="exp(-(x-m)^2/2)", over="x=-oo..oo", param="m=0..1", digits=20
    ).rows
    assert len(rows) == 43
    assert [str(rows[-1][key]) for key in ("b", "alpha", "beta")] == ["-inf", "1", "inf"]
    for row in rows[1:-1:8]:
        mean = mpf(row["mean"])
        assert_digits(
            row["b"],
            mp.findroot(lambda b, m=mean: 1 / -mp.expm1(-b) - 1 / b - m, mpf(row["b"])),
            20,
        )


def test_a_rate_gets_the_matching_gamma():
    family = {
        "density": "(r*T)^k*exp(-r*T)/k!",
        "over": "k=0..oo",
        "discrete": True,
        "param": "r=0..oo",
    }
    (row,) = derive.table("cni", mean=4, **family).rows
    assert (row["b"], row["shape"], row["rate"]) == (-0.125, 0.5, 0.125)
    assert derive.table("cni-cdf", mean=4, nominal=0.75, **family).rows[0]["exact"] == 0.75


def test_a_formula_over_an_exact_grid():
    rows = derive.table("a*log(x)/x", vary=["x=0..0.3:0.1", "k=1,2"], at="a=3", digits=20).rows
    assert [str(row["x"]) for row in rows[::2]] == ["0", "0.1", "0.2", "0.3"]
    assert rows[0]["value"] is None
    assert_digits(rows[-1]["value"], 10 * mp.log("0.3"), 20)
    with pytest.raises(derive.InputError, match="at most 100,000 rows"):
        derive.table("x", vary="x=0..1:1e-9")
