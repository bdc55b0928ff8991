"""python -m tests.benchmarks [PART ...] prints the tables of docs/performance.md."""

import sys
from importlib import import_module

from tests.benchmarks.pair import HEADER

PAIRS = ("formulas", "priors", "posteriors", "start_up")

if __name__ == "__main__":
    parts = sys.argv[1:] or [*PAIRS, "growth"]
    if unknown := set(parts) - {*PAIRS, "growth"}:
        sys.exit(f"no part {min(unknown)}; there are {', '.join(PAIRS)} and growth")
    if set(parts) & set(PAIRS):
        print(HEADER)
    for part in parts:
        for line in import_module(f"tests.benchmarks.{part}").lines():
            print(line, flush=True)
