"""The options and help of the empirical Bayes commands."""

from derive.cli.data_commands import FILE, TABLE, fitting
from derive.cli.options import Option, flag

FLEET_COMMANDS = {
    "counts": fitting(
        "A prior fitted to many units' counts, and each unit's future count.",
        (
            Option(
                "file",
                "FILE",
                f"columns events and exposure or trials, or events and units; {FILE}",
            ),
            Option(
                "--prior",
                "P",
                "gamma, beta (for trials), maxent:K with K from 1 to 8, or maxent:auto",
                required=True,
            ),
            Option("--method", "NAME", "ml, marginal likelihood (the default), or moments"),
            Option(
                "--predict",
                "T",
                "predict the events in this much further exposure, or so many trials",
            ),
            flag(
                "--kass-steffey", "widen the predictions for the uncertainty of a gamma or beta fit"
            ),
            *TABLE,
        ),
        ("derive counts docs/examples/pumps.csv --prior gamma --predict 10",),
    ),
    "simulate": fitting(
        "Khribi's simulation study of gamma and MaxEnt priors, with standard errors.",
        (
            Option("--samples", "B", "for each generator and variance (2000)", type=int),
            Option("--seed", "N", "the seed (1)", type=int),
            Option("--generators", "A,B", "only these, as Gamma,Weibull"),
            Option("--workers", "N", "the processes to use (one a core)", type=int),
            Option("--scheduler", "ADDRESS", "or a Dask cluster"),
            Option("--checkpoint", "FILE", "keep finished batches here, not in the user's cache"),
        ),
        ("derive simulate --samples 20 --generators Gamma --workers 1",),
        has_interval=False,
        computes=False,
    ),
}
