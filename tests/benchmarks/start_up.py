"""Whole processes against `python -c "import sympy"`, run turn about."""

import compileall
import statistics
import subprocess
import sys
import time

from tests.benchmarks.pair import shown
from tests.support import ROOT

COMMANDS = {
    "--help": 0.5,
    "table cni": 2.5,
    "life docs/examples/shock_absorber.csv --model weibull --time 10000": 3,
}


def seconds(*arguments):
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True, cwd=ROOT)
    return time.perf_counter() - start


def lines():
    # An installed package has its bytecode, as SymPy does.
    for package in ("derive", "numeric"):
        compileall.compile_dir(ROOT / package, quiet=1)
    for command, aim in COMMANDS.items():
        runs = [
            (seconds("-m", "derive", *command.split()), seconds("-c", "import sympy"))
            for _ in range(9)
        ]
        ours, theirs = map(statistics.median, zip(*runs, strict=True))
        yield (
            f"| `derive {command.split(' docs')[0]}` | `import sympy` | {shown(ours)} "
            f"| {shown(theirs)} | {ours / theirs:.2g}× its time | at most {aim}× | |"
        )
