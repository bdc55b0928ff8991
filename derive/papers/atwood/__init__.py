"""Atwood (1994). The files hold the numbers of its Tables 1 to 3."""

from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

import derive
from derive.papers.items import (
    Cells,
    Definition,
    Formula,
    Paper,
    Statement,
    Table,
    Value,
    cells_in,
    times,
)

_HERE = Path(__file__).parent
_TABLE_1, _TABLE_2 = (cells_in(_HERE / f"table_{n}.csv") for n in (1, 2))
_MODES, *_YEARS, _TOTALS = (
    line.split("\t") for line in (_HERE / "table_3.tsv").read_text("utf-8").splitlines()
)
_TOP = "MOOS or ((FTSO or FTSV) and FRFTS) or (FTR and FRFTR)"
_prior, _tables = cache(derive.prior), cache(lambda: derive.table("atwood", digits=8))
_BINOMIAL = r"\binom{f+s}{f} p^f (1-p)^s"


@cache
def _system(top: str = _TOP, prior: str = "jeffreys") -> Any:
    return derive.system(_HERE / "table_3.tsv", top, prior=prior, by="year")


@cache
def _poisson_mean() -> Any:
    return derive.moments(
        f"exp(b*lambda) * {_prior('poisson').jeffreys.text}", "lambda=0..oo", assume="b<0"
    ).mean


def _table_1() -> Cells:
    rows = {Decimal(row["mean"] or 0): row for row in _tables().rows}
    return {(mean, column): rows[Decimal(mean)][column] for mean, column in _TABLE_1}


def _table_2() -> Cells:
    rows: Any = {(row["mean"], row["nominal"]): row["exact"] for row in _tables().cdf_rows}
    return {(mean, level): rows[Decimal(mean), Decimal(level)] for mean, level in _TABLE_2}


def _totals() -> Cells:
    found = derive.system([dict(zip(_MODES, year, strict=True)) for year in _YEARS], _TOP)
    return {
        (row.mode, column): row[column] for row in found.modes for column in ("events", "trials")
    }


def _gives_the_printed_mean(top: str) -> tuple[bool, str]:
    mean = _system(top).summary.mean
    return round(mean, 3) == Decimal(
        "0.058"
    ), f"the mean unreliability is {mean}; the text has 0.058"


def _header_serves(names: str) -> tuple[bool, str]:
    columns = names.split(", ")
    return set(columns) == {
        row.mode for row in _system().modes
    }, f"it names {len(set(columns))} of the 6 modes"


def _years_are_alike(level: str) -> tuple[bool, str]:
    least = min(row.exact_p_value or row.p_value for row in _system().poolability if row.p_value)
    return least > Decimal(level.split()[-1]), f"the least p-value is {least}"


def _degenerate(count: str) -> tuple[bool, str]:
    modes = ([list(map(int, year[i].split("/"))) for year in _YEARS] for i in range(1, len(_MODES)))
    found = sum(derive.counts(rows, "beta").family != "beta" for rows in modes)
    return count == f"{found} modes", f"{found} modes degenerate"


def _highest_year(printed: str) -> tuple[bool, str]:
    year = max(_system().groups, key=lambda group: group.summary.mean)
    return year.name == printed, f"{year.name}, with {year.summary.mean}"


def _years_above(printed: str) -> tuple[bool, str]:
    found = sum(group.summary.mean > _system().summary.mean for group in _system().groups)
    return printed == f"{found} years", f"{found} years lie above it"


def _fit(column: str) -> Any:
    return derive.table("cni", mean="0.5/6").rows[0][column]


PAPER = Paper(
    "atwood",
    "C. L. Atwood (1994). Constrained Noninformative Priors. Idaho National Engineering Laboratory.",
    [
        Formula(
            "(1), binomial",
            "the transformation to a location parameter",
            r"\arcsin\sqrt{p}",
            lambda: _prior("binomial").stabiliser,
            "0<p<1, n>0",
            proportional_in="p",
        ),
        Formula(
            "(1), Poisson",
            "the same, for an expected count",
            r"\sqrt{\lambda}",
            lambda: _prior("poisson").stabiliser,
            "lambda>0",
            proportional_in=[r"\lambda"],
        ),
        Formula(
            "(2)",
            "a flat density of the location parameter, carried back to p",
            r"p^{-1/2}(1-p)^{-1/2}",
            lambda: derive.transform("1", "phi=0..pi/2", "p=sin(phi)^2").density,
            "0<p<1",
            proportional_in="p",
        ),
        Formula(
            "2.2, binomial posterior",
            "the Jeffreys posterior is beta(f + 1/2, s + 1/2)",
            r"p^{f+1/2-1}(1-p)^{s+1/2-1}",
            times(_BINOMIAL, lambda: _prior("binomial").jeffreys),
            "0<p<1, f>0, s>0, n>0",
            proportional_in="p",
        ),
        Formula(
            "2.2, Poisson posterior",
            "the mean of the Jeffreys posterior",
            r"(n+1/2)/t",
            lambda: (
                derive.moments(
                    f"lambda^n*exp(-lambda*t) * {_prior('poisson').jeffreys.text}", "lambda=0..oo"
                ).mean
            ),
            "n>0, t>0",
        ),
        Formula(
            "(3)",
            "the constrained prior's form, for Poisson data",
            r"c\exp(b\lambda)\lambda^{-1/2}",
            times(r"e^{b\lambda}", lambda: _prior("poisson").jeffreys),
            "lambda>0, c>0",
            proportional_in=[r"\lambda"],
        ),
        Formula(
            "3.2, Poisson mean",
            "the mean of the constrained prior",
            r"\frac{1/2}{b}",
            _poisson_mean,
            "b<0",
            r"-\frac{1/2}{b}",
        ),
        Formula(
            "3.2, Poisson b",
            "the b that gives the mean",
            r"\frac{1}{2\lambda_0}",
            lambda: (
                derive.transform("1", "b=-oo..0", f"lambda_0={_poisson_mean().text}")
                .branches[0]
                .inverse["b"]
            ),
            "lambda_0>0",
            r"-\frac{1}{2\lambda_0}",
        ),
        Formula(
            "(4)",
            "the constrained prior for binomial data",
            r"c\exp(bp)p^{-1/2}(1-p)^{-1/2}",
            times("e^{bp}", lambda: _prior("binomial").jeffreys),
            "0<p<1, c>0, n>0",
            proportional_in="p",
        ),
        Formula(
            "(4), posterior",
            "its posterior",
            r"\exp(bp)p^{f-1/2}(1-p)^{s-1/2}",
            times(_BINOMIAL, "e^{bp}", lambda: _prior("binomial").jeffreys),
            "0<p<1, f>0, s>0, n>0",
            proportional_in="p",
        ),
        Table(
            "Table 1",
            "the exact prior's b, and the beta with its mean and variance",
            _TABLE_1,
            _table_1,
            "mean",
        ),
        Table(
            "Table 2",
            "the exact prior's probability below percentiles of the beta",
            _TABLE_2,
            _table_2,
            "mean",
        ),
        Statement(
            "(5)",
            "the system's failure, which should give the text's mean unreliability",
            "MOOS or ((FTSO or FTSV) and FRFTR) or (FTR and FRFTR)",
            _gives_the_printed_mean,
            _TOP,
        ),
        Statement(
            "Table 3, header",
            "the six failure modes",
            "MOOS, FTSO, FTSV, FRFTR, FTR, FRFTR",
            _header_serves,
            ", ".join(_MODES[1:]),
        ),
        Table(
            "Table 3",
            "the total failures and demands",
            {
                (mode, column): count
                for mode, cell in zip(_MODES[1:], _TOTALS[1:], strict=True)
                for column, count in zip(("events", "trials"), cell.split("/"), strict=True)
            },
            _totals,
            "mode",
        ),
        Statement(
            "4, poolability",
            "no mode differs between years (exact test where counts are sparse)",
            "every p-value is above 0.05",
            _years_are_alike,
        ),
        Statement(
            "4, beta-binomial", "the modes whose fitted beta is degenerate", "6 modes", _degenerate
        ),
        Value(
            "4, mean", "the system's mean unreliability", "0.058", lambda: _system().summary.mean
        ),
        Value(
            "4, lower",
            "the lower end of its 90% interval",
            "0.024",
            lambda: _system().summary.lower,
        ),
        Value("4, upper", "the upper end", "0.103", lambda: _system().summary.upper),
        Value(
            "4, FRFTS mean",
            "the mean of beta(0.5, 5.5), printed as 0.5/5.5",
            "0.0909",
            lambda: (
                derive.update(model="binomial", prior="jeffreys", events=0, trials=5).summary.mean
            ),
            r"\frac{0.5}{0.5+5.5}",
        ),
        Value(
            "4, FRFTS alpha", "alpha of the beta fit at that mean", "0.3603", lambda: _fit("alpha")
        ),
        Value("4, FRFTS beta", "its beta", "3.963", lambda: _fit("beta")),
        Statement(
            "Figure 1",
            "the years whose mean under the Jeffreys prior is above the overall mean",
            "7 years",
            _years_above,
            picture=lambda: _system(prior="cni"),
        ),
        Statement(
            "Figure 1, highest",
            "the year with the highest mean under the Jeffreys prior",
            "1993",
            _highest_year,
        ),
        Definition("Appendix", "the entropy and its constraints"),
        Formula(
            "Appendix, derivative",
            "the Lagrangian's slope in one g",
            r"\{-1-\log(g)+\lambda_1+\lambda_2\theta\}\Delta",
            r"\frac{d}{dg}\left[-\log(g) g\Delta+\lambda_1 (g\Delta-1)+\lambda_2(\theta "
            r"g\Delta-\theta_0)\right]",
            "g>0",
        ),
    ],
)
