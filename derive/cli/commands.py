"""Each command's options and help. An option's name is that of the function's argument."""

from derive.cli.data_commands import DATA_COMMANDS
from derive.cli.fleet_commands import FLEET_COMMANDS
from derive.cli.options import Command, Option, flag, repeated
from derive.cli.risk_commands import RISK_COMMANDS
from derive.models.families import FAMILIES

_EXPR = "LaTeX or plain maths"
_DISCRETE = flag("--discrete", "the variable takes the whole numbers of its range")
_FAMILY = (
    Option("--family", "NAME", ", ".join(FAMILIES)),
    Option("--density", "EXPR", "or any density of one observation; it need not be normalised"),
    repeated("--over", "RANGE", "the observation's range, as x=0..oo"),
    _DISCRETE,
    Option("--param", "RANGE", "the parameter's range, as p=0..1; it may also narrow a --family"),
)


def _over(example: str) -> Option:
    return repeated(
        "--over", "RANGE", f"a range, as {example}; several go innermost first", required=True
    )


COMMANDS = {
    "reproduce": Command(
        "Five papers' formulas, tables and figures, each beside its computed value.",
        (
            Option(
                "paper",
                "PAPER",
                "only atwood, van-erp, khribi, rychlik or reliability-chapter",
                nargs="?",
            ),
            Option("--out", "DIR", "write the report there: HTML, LaTeX, PDF, tables and figures"),
            flag("--full", "simulate 2,000 samples a cell, not 50; about five minutes more"),
        ),
        ("derive reproduce rychlik",),
        writes_code=False,
        derives=False,
        computes=False,
        assumes=False,
        writes_folder=True,
    ),
    "integrate": Command(
        "A definite integral, with its steps and conditions.",
        (Option("expr", "EXPR", _EXPR), _over("x=0..oo")),
        (
            'derive integrate "x^(a-1)*exp(-b*x)" --over x=0..oo',
            'derive integrate "x^x" --over x=0..1 --digits 30 --timeout 0',
        ),
    ),
    "sum": Command(
        "A sum over whole numbers, with its steps and conditions.",
        (Option("expr", "EXPR", _EXPR), _over("k=0..n")),
        ('derive sum "k^2*lambda^k*exp(-lambda)/k!" --over k=0..oo --at lambda=3',),
    ),
    "moments": Command(
        "The normaliser, mean, variance, skewness and kurtosis of a density.",
        (
            Option("density", "DENSITY", f"{_EXPR}; it need not be normalised"),
            _over("x=0..oo"),
            _DISCRETE,
            Option("--of", "EXPR", "the moments of this function of the variable"),
            Option("--copies", "N", "the moments of a sum of N independent copies"),
            Option("--order", "K", "also the raw, central and standardised moment and cumulant"),
        ),
        (
            'derive moments "x*exp(-x^2/(2*sigma^2))" --over x=0..oo',
            'derive moments "exp(-lambda*t)" --over t=0..oo --copies n',
        ),
    ),
    "transform": Command(
        "A change of variable: inverse, Jacobian, new density and support.",
        (
            Option("density", "DENSITY", _EXPR),
            _over("x=0..oo"),
            repeated(
                "--to", "Y=EXPR", "a new variable in terms of the old; repeatable", required=True
            ),
            flag("--normalise", "divide the density by its total mass first"),
        ),
        ('derive transform "exp(-x^2/2)/sqrt(2*pi)" --over x=-oo..oo --to "y=x^2"',),
    ),
    "prior": Command(
        "Fisher information, the Jeffreys prior, and the constrained prior with a given mean.",
        (
            *_FAMILY,
            Option("--mean", "M", "the mean of the constrained prior c*exp(b*theta)*sqrt(J)"),
        ),
        (
            "derive prior --family binomial --mean 1/12",
            'derive prior --density "x^(a-1)" --over x=0..1 --param a=0..oo',
        ),
        has_interval=True,
    ),
    "table": Command(
        "Atwood's tables for any family, or a formula over a grid.",
        (
            Option("expr", "TABLE", "cni, cni-cdf, atwood (both of those), or a formula"),
            repeated("--mean", "M,...", "the means; by default Atwood's rows"),
            repeated("--nominal", "P,...", "the fit's probabilities for cni-cdf (0.9,0.95,0.99)"),
            *_FAMILY,
            repeated("--vary", "X=A..B:STEP", "a formula's variable; also X=1,2,5; repeatable"),
        ),
        (
            "derive table cni --mean 0.1,1e-6 --digits 25",
            "derive table atwood --digits 4 --format latex --standalone",
            'derive table "1-exp(-x^k)" --vary "x=0..2:0.5" --vary k=1,2',
        ),
        writes_code=False,
    ),
    "verify": Command(
        "Check every displayed formula of a paper, with a counterexample for each wrong one.",
        (
            Option(
                "files",
                "FILE",
                "LaTeX, Markdown, text with $$, or JSON Lines; - is standard input",
                nargs="*",
            ),
            Option(
                "--latex", "LATEX", "a formula to check; repeatable", action="append", short="-e"
            ),
            Option("--timeout", "S", "seconds for each formula (10)", type=float),
            Option("--memory", "MB", "megabytes for each worker process (2048)", type=int),
            Option("--jobs", "N", "worker processes (one a core, at most 8)", type=int),
        ),
        (
            r'''derive verify -e "\int_0^\infty x^2 e^{-ax}\,dx = 2/a^3" --assume "a>0"''',
            r'''derive verify -e "\ln 2 \approx 0.693" -e "\Gamma(x+1) = x\Gamma(x)"''',
        ),
        writes_code=False,
        derives=False,
        computes=False,
    ),
    **DATA_COMMANDS,
    **RISK_COMMANDS,
    **FLEET_COMMANDS,
}
