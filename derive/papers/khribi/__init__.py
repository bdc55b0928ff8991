"""Khribi, MacGibbon and Fredette (2017). The files hold the numbers of its Tables 1 to 3."""

from functools import cache, partial
from pathlib import Path
from typing import Any

import derive
from derive.papers.items import (
    Cells,
    Definition,
    Formula,
    NeedsData,
    Paper,
    Statement,
    Table,
    Value,
    cells_in,
    times,
)
from numeric import Number

_HERE = Path(__file__).parent
_CLAIMS = _HERE / "table_3.csv"
_EXPONENT = r"\alpha_1\lambda+\alpha_2\lambda^2"
_PRIOR = rf"e^{{-({_EXPONENT})}}"
_FACTS = "alpha_1>0, alpha_2>0, lambda>0, t>0, s>0"
_DATES = "each claim's date, which is not published"
_study = cache(lambda samples: derive.simulate(samples=samples))
_fit = cache(lambda: derive.counts(_CLAIMS, "maxent:auto"))


def _chance(count: str, time: str) -> str:
    return rf"\frac{{(\lambda {time})^{count}}}{{{count}!}}e^{{-\lambda {time}}}"


def _integral(*factors: str) -> str:
    return rf"\int_0^\infty {times(*factors)()}\,d\lambda"


def _i(power: str, time: str = "t") -> str:
    return rf"\int_0^\infty\lambda^{{{power}}}\exp\left[-({_EXPONENT}+{time}\lambda)\right]d\lambda"


def _w(power: int) -> str:
    return _integral(rf"\lambda^{power}", _PRIOR)


_MARGINAL = rf"\frac{{{_integral(_chance('2', 't'), _PRIOR)}}}{{{_integral(_PRIOR)}}}"
_WS = {f"W_{j}": _w(j) for j in range(4)}


def _simulated(key: str, samples: int) -> Cells:
    rows: Any = _study(samples).to_dict()[key]
    return {
        (f"{row['generator']} {row['variance']}", model): (row[model], row[f"{model}_se"])
        for row in rows
        for model in row
        if f"{model}_se" in row
    }


def _two_moments_exist(printed: str) -> tuple[bool, str]:
    try:
        found = derive.maxent(["1", f"1+{printed.split()[-1]}"], support="0..oo")
    except derive.NoAnswer as reason:
        return False, str(reason)
    return True, f"its multipliers are {', '.join(map(str, found.multipliers))}"


def _uniform_exists(printed: str) -> tuple[bool, str]:
    variance = derive.moments("1", "x=a..2-a", assume="a<1").variance.text
    change = derive.transform("1", "a=-oo..1", f"v={variance}", at=f"v={printed.split()[-1]}")
    lowest = change.branches[0].inverse["a"].value
    return lowest is not None and lowest >= 0, f"its lowest rate is {lowest}"


def _cv(variance: str) -> Any:
    shape = f"1/{variance}"
    return derive.update(
        model="poisson", prior=f"gamma:{shape},{shape}", events=0, exposure=0
    ).summary.sd


def _third_moment() -> str:
    found = derive.moments(
        "(lambda*t)^n*exp(-lambda*t)/n!",
        "n=0..oo",
        discrete=True,
        of="(n/t)^3",
        assume="lambda>0, t>0",
    )
    return found.mean.latex


def _stirling(power: str) -> str:
    return rf"\lambda^3+\sum_{{s=1}}^{{2}}t^{{s-3}}\lambda^s\left[\frac{{1}}{{s!}}\sum_{{m=0}}^{{s}}(-1)^{{s-m}}\binom{{s}}{{m}}m^{{{power}}}\right]"


def _p_values() -> Cells:
    rows = _fit().selection
    return {
        ("365", f"{k} against {k + 2}"): row.p_value
        for k, row in zip((2, 4, 6), rows, strict=False)
    }


def _cars() -> Number:
    return Number.whole(
        sum(row.units for row in derive.counts(_CLAIMS, "gamma", predict=1).predictions)
    )


PAPER = Paper(
    "khribi",
    "L. Khribi, B. MacGibbon and M. Fredette (2017). Choosing between Higher Moment "
    "Maximum Entropy Models and Its Application to Homogeneous Point Processes with "
    "Random Effects. Entropy 19, 687.",
    [
        Definition("(1)", "the k-moment MaxEnt prior"),
        Definition("(2)", "Poisson counts with random rates"),
        Definition("(3)", "the same with the MaxEnt prior"),
        Formula(
            "(4)",
            "a unit's posterior; here and below, k = 2",
            r"\lambda^N\exp\left(-\lambda(\alpha_1+t)-\alpha_2\lambda^2\right)",
            times(_chance("N", "t"), _PRIOR),
            f"{_FACTS}, N positive integer",
            proportional_in=[r"\lambda"],
        ),
        Formula(
            "(5)",
            "the probability of 3 events in a further time s, after 2 in t",
            rf"\frac{{s^3}}{{3!\,{_i('2')}}}{_i('2+3', '(t+s)')}",
            rf"\frac{{{_integral(_chance('3', 's'), _chance('2', 't'), _PRIOR)}}}{{{_integral(_chance('2', 't'), _PRIOR)}}}",
            _FACTS,
        ),
        Formula(
            "(6)",
            "a unit's marginal likelihood, with 2 events",
            rf"\frac{{t^2}}{{2!}}\frac{{{_i('2')}}}{{{_integral(_PRIOR)}}}",
            _MARGINAL,
            _FACTS,
        ),
        Formula(
            "(7)",
            "its logarithm, less the terms that are free of the multipliers",
            r"\ln(I)+\ln(A)",
            rf"\ln\left(\frac{{2!}}{{t^2}}{_MARGINAL}\right)",
            _FACTS,
            where={"I": _i("2"), "A": rf"\frac{{1}}{{{_integral(_PRIOR)}}}"},
        ),
        Formula(
            "(8)",
            "its slope in the second multiplier",
            rf"-\frac{{{_i('2+2')}}}{{{_i('2')}}}+\frac{{{_w(2)}}}{{{_integral(_PRIOR)}}}",
            rf"\frac{{\partial}}{{\partial\alpha_2}}\ln\left({_MARGINAL}\right)",
            _FACTS,
        ),
        Definition("(9)", "the simulated Kullback-Leibler measure"),
        Definition("(10)", "the discrepancy"),
        Definition("(11)", "the likelihood-ratio statistic"),
        Value(
            "4.1, first c.v.",
            "the coefficient of variation at mean 1 and variance 0.3",
            "0.56",
            partial(_cv, "0.3"),
            r"\sqrt{0.3}",
        ),
        Value(
            "4.1, second c.v.",
            "the same at variance 1.5",
            "1.2",
            partial(_cv, "1.5"),
            r"\sqrt{1.5}",
        ),
        Statement(
            "4.1, MaxEnt2MM",
            "a 2-moment MaxEnt generator with mean 1, which has rows in Tables 1 and 2; "
            "it needs a variance of at most 1",
            "variance 1.5",
            _two_moments_exist,
            "variance 0.99",
        ),
        Statement(
            "4.1, Uniform",
            "a uniform generator with mean 1, which the text lists and the tables leave out at this variance",
            "variance 1.5",
            _uniform_exists,
            "variance 1/3",
        ),
        Table(
            "Table 1",
            "1000 times the mean log ratio of the 6-moment model's predictive probability to each other's",
            cells_in(_HERE / "table_1.csv"),
            partial(_simulated, "divergence"),
            "generator, variance",
            is_simulated=True,
        ),
        Table(
            "Table 2",
            "the percentage by which the discrepancy exceeds that under the true prior",
            cells_in(_HERE / "table_2.csv"),
            partial(_simulated, "discrepancy"),
            "generator, variance",
            is_simulated=True,
        ),
        Value(
            "Table 3",
            "the total of the cars",
            "42188",
            _cars,
            "+".join(cells_in(_CLAIMS).values()),
            picture=_fit,
        ),
        NeedsData(
            "Table 3, claims",
            "the total of the claims",
            "the counts of the 129 cars with 10 or more",
        ),
        NeedsData("Figure 1", "the histogram of the claims' times", _DATES),
        Table(
            "Table 4",
            "the p-values at day 365, from Table 3 with its last class open",
            {
                ("365", "2 against 4"): "0.4485",
                ("365", "4 against 6"): "0.9332",
                ("365", "6 against 8"): "1.00",
            },
            _p_values,
            "day",
        ),
        NeedsData("Table 4, earlier days", "the p-values at days 45 to 325", _DATES),
        NeedsData("Table 5", "the errors of the predictions", _DATES),
        Formula(
            "Appendix A, Stirling term",
            "the third moment of an observed rate, given the true one",
            _stirling("3-1"),
            _third_moment,
            "lambda>0, t>0",
            _stirling("3"),
        ),
        Definition("(A1)", "the moment equations"),
        Definition("(A2)", "the prior that solves them"),
        Definition("(A3)", "the same equations, without the normaliser"),
        Definition("(A4)", "the step in the multipliers"),
        Formula(
            "(A5)",
            "the coefficient of the step in the second multiplier, in the linearised first equation",
            r"W_3-\mu W_1",
            rf"-\frac{{\partial}}{{\partial\alpha_2}}\left[{_w(1)}-\mu {_w(0)}\right]",
            f"{_FACTS}, mu>0",
            r"W_3-\mu W_2",
            where=_WS,
        ),
        Formula(
            "Appendix A, recurrence",
            "the integral W of order 3 from lower ones, here with k = 3",
            r"\frac{1}{3\alpha_3}\left[W_0-\alpha_1W_1-\alpha_2W_2\right]",
            _w(3).replace(_EXPONENT, _EXPONENT + r"+\alpha_3\lambda^3"),
            "alpha_1>0, alpha_2>0, alpha_3>0",
            r"\frac{1}{3\alpha_3}\left[W_0-\alpha_1W_1-2\alpha_2W_2\right]",
            where={
                name: w.replace(_EXPONENT, _EXPONENT + r"+\alpha_3\lambda^3")
                for name, w in _WS.items()
            },
        ),
    ],
)
