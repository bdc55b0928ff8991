"""The options and help of the commands that fit models."""

from functools import partial

from derive.cli.options import Command, Option, repeated
from derive.models.lives import LIFE_MODELS

fitting = partial(Command, writes_code=False, has_interval=True, derives=False, assumes=False)
FILE = "CSV, TSV or Excel; - is standard input"
TABLE = (
    Option("--sheet", "NAME", "the workbook's sheet"),
    Option("--decimal", "MARK", "the decimal mark, . or , if the file leaves it in doubt"),
)
_LIFE_TABLE = (
    Option("--time-column", "COL", "the times, if not under a usual name"),
    Option("--failed-column", "COL", "where 1 means failed"),
    Option("--censored-column", "COL", "where 1 means still running"),
    Option("--count-column", "COL", "how many units each row stands for"),
    *TABLE,
)
_MODEL = Option("--model", "NAME", " or ".join(LIFE_MODELS), required=True)
_GUESS = Option("--guess", "T", "a guessed lifetime, which counts as one more failure")
_COUNTS = (
    Option("--exactly", "M", "the probability of exactly M events"),
    Option("--at-most", "M", "or of at most M"),
    Option("--more-than", "M", "or of more than M"),
    Option(
        "--method", "NAME", "exact (the default), or maxent for van Erp's approximations beside it"
    ),
)

DATA_COMMANDS = {
    "life": fitting(
        "The posterior of the probability of survival, from failure and running times.",
        (
            Option("file", "FILE", f"columns time, failed and perhaps count; {FILE}"),
            _MODEL,
            Option("--time", "T", "the time to be survived", required=True),
            _GUESS,
            repeated("--b-life", "P,...", "percentages failed for the B-lives (10)"),
            *_LIFE_TABLE,
        ),
        ("derive life docs/examples/shock_absorber.csv --model weibull --time 10000",),
    ),
    "events": fitting(
        "The posterior of the probability of a number of events in a period.",
        (
            Option("file", "FILE", f"life data, or columns events and exposure; {FILE}", nargs="?"),
            Option("--events", "N", "instead of a file, the events seen"),
            Option("--exposure", "T", "and the time in which they were seen"),
            _MODEL,
            Option("--period", "T", "the period asked about", required=True),
            *_COUNTS,
            _GUESS,
            *_LIFE_TABLE,
        ),
        (
            "derive events --events 7 --exposure 4 --guess 1 --model exponential --period 1 --exactly 2",
        ),
    ),
    "regress": fitting(
        "The posterior of a probability at one value of a predictor.",
        (
            Option("file", "FILE", FILE),
            Option("--model", "NAME", "logistic or poisson", required=True),
            Option("--response", "COL", "the outcomes or counts", required=True),
            Option("--predictor", "COL", "the predictor", required=True),
            repeated("--at", "COL=X", "the predictor's value", required=True),
            Option("--trials", "COL", "logistic: the trials, if the response counts successes"),
            Option("--exposure", "COL", "Poisson: each row's exposure"),
            Option("--period", "T", "Poisson: the exposure asked about (1)"),
            *_COUNTS,
            *TABLE,
        ),
        (
            "derive regress docs/examples/challenger.csv --model logistic --response failure "
            "--predictor temperature --at temperature=31",
        ),
    ),
    "compare": fitting(
        "The evidence for exponential against Weibull lives.",
        (
            Option("file", "FILE", f"life data; {FILE}"),
            Option(
                "--shape-range", "A..B", "the range of the Weibull shape's prior 1/k", required=True
            ),
            *_LIFE_TABLE,
        ),
        ("derive compare docs/examples/shock_absorber.csv --shape-range 0.2..10",),
        has_interval=False,
    ),
    "maxent": fitting(
        "The density of greatest entropy that has given moments.",
        (
            Option("--moments", "M1,M2,...", "1 to 10 raw moments"),
            Option("--mean", "M", "or the mean"),
            Option("--sd", "S", "and perhaps the standard deviation"),
            Option("--skewness", "G", "the skewness"),
            Option("--kurtosis", "K", "and the kurtosis (3 for a normal)"),
            Option("--support", "A..B", "as 0..1, 0..oo or -oo..oo", required=True),
        ),
        ("derive maxent --mean 0.2 --sd 0.1 --skewness 0.5 --kurtosis 3 --support 0..1",),
    ),
    "show": fitting(
        "A model's whole derivation.",
        (
            Option(
                "model", "MODEL", f"{', '.join(LIFE_MODELS)}, logistic, poisson, events or counts"
            ),
        ),
        ("derive show weibull",),
        has_interval=False,
        computes=False,
    ),
}
