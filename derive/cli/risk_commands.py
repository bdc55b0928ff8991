"""The options and help of the risk analyst's commands."""

from derive.cli.data_commands import FILE, TABLE, fitting
from derive.cli.options import Option, flag, repeated

RISK_COMMANDS = {
    "update": fitting(
        "A prior updated with data: the posterior, predictions and estimates.",
        (
            Option("file", "FILE", f"rows of data; {FILE}", nargs="?"),
            Option("--model", "NAME", "binomial, poisson, exponential or multinomial"),
            Option(
                "--prior",
                "P",
                "jeffreys, uniform, cni:MEAN, beta:A,B, gamma:SHAPE,RATE, dirichlet:A,B,..., bins:FILE "
                "or a formula",
                required=True,
            ),
            Option("--events", "N", "instead of a file, the events seen; multinomial: N1,N2,..."),
            Option("--trials", "N", "and the trials"),
            Option("--exposure", "T", "or the time in which they were seen"),
            Option("--density", "EXPR", "instead of --model, the density of one observation"),
            repeated("--over", "RANGE", "its variable, which names the file's column, as x=0..oo"),
            flag("--discrete", "the variable takes whole values"),
            Option("--param", "RANGE", "the parameter and its range, as theta=0..oo"),
            repeated("--at", "X=V,...", "values of any other symbols"),
            flag("--mean-life", "exponential: the parameter is the mean life theta, not the rate"),
            flag("--approximate", "use the beta fit of the constrained prior"),
            Option(
                "--bin-rule",
                "RULE",
                "bayes (uniform within bins), or chapter, the default for an open bin",
            ),
            flag("--sequential", "show the posterior after each row"),
            Option(
                "--period", "T", "predict at least one event in this time, or in so many trials"
            ),
            Option("--scenario", "P", "and with a scenario of this probability, or of beta:A,B"),
            Option("--below", "X", "the probability that the parameter is below this"),
            Option("--above", "X", "or above this"),
            Option("--target", "P", "the probability that further testing should reach (--level)"),
            repeated(
                "--loss",
                "L",
                "squared, quadratic[:D], weighted:W, relative, absolute, linear:UNDER,OVER or a formula",
            ),
            flag(
                "--stopped-at-failure",
                "exponential: the test ended at a failure, not at a set time",
            ),
            *TABLE,
        ),
        (
            "derive update --model binomial --prior cni:0.1 --events 1 --trials 63",
            "derive update --model poisson --prior gamma:1,30 --events 0 --exposure 10 --period 1",
        ),
    ),
    "decide": fitting(
        "The risks of decision rules, the Bayes rule, and what a test is worth.",
        (Option("file", "FILE", "the prior, the losses and the test, in TOML or JSON"),),
        ("derive decide docs/examples/valves.toml",),
        has_interval=False,
    ),
    "system": fitting(
        "A system's unreliability, from a failure expression and each mode's data.",
        (
            Option(
                "file",
                "FILE",
                f"columns mode, events, trials, or a column a mode with 3/28 cells; {FILE}",
            ),
            Option(
                "--top", "EXPR", "the failure, with and, or, not and atleast(k, ...)", required=True
            ),
            Option(
                "--prior",
                "P",
                "jeffreys (the default), uniform, or cni with means from the pooled data",
            ),
            Option("--by", "COL", "also give each group's result, as by year"),
            flag("--check", "set a Monte Carlo interval beside the beta's"),
            Option("--draws", "N", "its draws (200000)", type=int),
            Option("--seed", "N", "its seed (1)", type=int),
            *TABLE,
        ),
        (
            'derive system docs/examples/hpci.tsv --top "MOOS or (FTSO or FTSV) and FRFTS or FTR and FRFTR"',
        ),
    ),
}
