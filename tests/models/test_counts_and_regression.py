import math

import numpy as np
import pytest
from scipy import optimize, stats

import derive
from tests.models.test_life import figures
from tests.support import ROOT

EXAMPLES = ROOT / "docs/examples"
PAPER = {"events": 7, "exposure": 4, "guess": 1, "model": "exponential", "period": 1}
XY = {"response": "y", "predictor": "x"}


@pytest.mark.parametrize(
    ("at", "expected"),
    [
        (31, [0.989579215874, 0.0536430026020, 0.960666363357, 0.999915840806, 0.999999992632]),
        (65, [0.515846531143, 0.157968304346, 0.262378716420, 0.511686756377, 0.783312577646]),
    ],
)
def test_challenger(at, expected):
    columns = {"response": "failure", "predictor": "temperature", "at": {"temperature": at}}
    found = derive.regress(EXAMPLES / "challenger.csv", model="logistic", digits=12, **columns)
    assert figures(found.summary) == expected


def test_cloth():
    asked = {
        "model": "poisson",
        "response": "flaws",
        "predictor": "length",
        "at": "length=5",
        "digits": 12,
    }
    at_most = derive.regress(EXAMPLES / "cloth_flaws.csv", at_most=8, **asked).summary
    assert figures(at_most) == [
        0.735747837064,
        0.0688941716972,
        0.615055272410,
        0.740237629190,
        0.841065214278,
    ]
    exactly = derive.regress(EXAMPLES / "cloth_flaws.csv", exactly=8, **asked).summary
    assert figures(exactly)[:2] == [0.126350033079, 0.0108196093640]


def test_equal_predictors_give_the_beta_distribution():
    found = derive.regress({"x": [2] * 5, "y": [1, 1, 0, 0, 0]}, model="logistic", at="x=2", **XY)
    beta = stats.beta(2, 3)
    assert figures(found.summary) == pytest.approx(
        [beta.mean(), beta.std(), *beta.ppf([0.05, 0.5, 0.95])], 1e-5
    )


@pytest.mark.parametrize("offset", [0, 2019, 10**9])
def test_two_groups_are_independent_whatever_the_offset(offset):
    x, at = [offset, offset + 1], f"x={offset}"
    found = derive.regress({"x": x, "y": [3, 5], "trials": [10, 7]}, model="logistic", at=at, **XY)
    assert float(found.summary.upper) == pytest.approx(stats.beta(3, 7).ppf(0.95), 1e-5)
    counts = {"x": x, "y": [3, 5], "exposure": [10, 7]}
    found = derive.regress(counts, model="poisson", at=at, exactly=0, period=2, **XY)
    assert float(found.summary.mean) == pytest.approx((10 / 12) ** 3, 1e-5)


@pytest.mark.parametrize(
    ("model", "y", "cause"),
    [
        ("logistic", [0, 0, 1], "separates"),
        ("logistic", [1, 1, 1], "the same"),
        ("poisson", [0, 0, 4], "one end"),
    ],
)
def test_improper_posteriors(model, y, cause):
    count = {"exactly": 1} if model == "poisson" else {}
    with pytest.raises(derive.NoAnswer, match=cause):
        derive.regress({"x": [1, 2, 3], "y": y}, model=model, at="x=2", **XY, **count)


def test_exactly_two_events():
    found = derive.events(exactly=2, digits=12, **PAPER).summary
    moments = [float(getattr(found, key)) for key in ("mean", "sd", "skewness", "kurtosis")]
    assert moments == [0.232568039361, 0.0423216542669, -1.47435850865, 4.87759710698]
    rate = stats.gamma(8, scale=1 / 5)
    for value, p in ((found.lower, 0.05), (found.median, 0.5), (found.upper, 0.95)):
        low, high = (
            optimize.brentq(lambda u, v=value: stats.poisson.pmf(2, u) - float(v), *span)
            for span in ((0, 2), (2, 30))
        )
        assert rate.cdf(low) + rate.sf(high) == pytest.approx(p, 1e-7)


def test_the_highest_density_set_ends_at_the_top_of_the_support():
    found = derive.events(exactly=2, interval="hpd", **PAPER).summary
    assert float(found.upper) == pytest.approx(2 * math.exp(-2), 1e-5)
    assert found.lower == derive.events(exactly=2, interval="lower", **PAPER).summary.lower


def test_a_tiny_probability_keeps_its_digits():
    found = derive.events(
        events=1, exposure=1e6, model="exponential", period=1, more_than=3
    ).summary
    assert float(found.mean) == pytest.approx((1 + 1e6) ** -4, 1e-5)


def test_the_papers_route_keeps_the_moments_and_reports_its_error():
    found = derive.events(at_most=2, method="maxent", **PAPER)
    assert (found.summary.mean, found.summary.kurtosis) == (found.exact.mean, found.exact.kurtosis)
    exact = stats.poisson.cdf(2, stats.gamma(8, scale=0.2).ppf(0.95))
    assert float(found.to_dict()["error"]["lower"]) == pytest.approx(
        float(found.summary.lower) - exact, 0.06
    )
    assert np.isclose(
        float(found.skewness_corrected["median"]), float(found.exact.median), atol=0.01
    )


def test_an_infinite_density_does_not_flatten_its_plot():
    (panel,) = derive.events(exactly=2, **PAPER)._panels()
    assert panel.y_top < max(panel.curves[0].y) / 2
