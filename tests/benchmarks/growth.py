"""Time and peak memory of whole commands as the input grows. Needs a Unix, for `wait4`."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROWS, FORMULAS = (10**4, 10**5, 10**6), (100, 1000)
REGRESS = "regress {} --response y --predictor x --at x=1 --model "


def lives(generator, n):
    """Nearly every time differs, as does every predictor below."""
    life, watched = 1000 * generator.weibull(1.7, n), generator.uniform(10, 2500, n)
    return "time,failed", "%.4f,%d", np.minimum(life, watched) + 0.001, life < watched


def outcomes(generator, n):
    x = generator.normal(size=n)
    return "x,y", "%.6f,%d", x, generator.logistic(size=n) < x - 1


def events(generator, n):
    x = generator.normal(size=n)
    return "x,y", "%.6f,%d", x, generator.poisson(np.exp(0.3 * x))


def fleet(generator, n):
    days = generator.integers(1, 366, n)
    return "events,exposure", "%d,%d", generator.poisson(generator.gamma(2, 0.003, n) * days), days


TABLES = {
    "`life`, Weibull": (lives, "life {} --model weibull --time 500"),
    "`regress`, logistic": (outcomes, REGRESS + "logistic"),
    "`regress`, Poisson": (events, REGRESS + "poisson --exactly 0"),
    "`counts`, gamma": (fleet, "counts {} --prior gamma"),
    "`counts`, `maxent:4`": (fleet, "counts {} --prior maxent:4"),
}


def claim(index):
    """All differ, and every fifth is wrong."""
    n, wrong = index // 4 + 2, "+1" * (index % 5 == 0)
    return [
        rf"\int_0^\infty x^{{a-1}} e^{{-{n}x}}\,dx = \Gamma(a{wrong})/{n}^a",
        rf"(a+{n})^2 = a^2 + {2 * n}a + {n * n}{wrong}",
        rf"\sum_{{k=0}}^\infty \frac{{({n}a)^k}}{{k!}} = e^{{{n}a{wrong}}}",
        rf"\frac{{d}}{{da}} \log(a^2+{n}) = \frac{{2a{wrong}}}{{a^2+{n}}}",
    ][index % 4]


def cost(command, path):
    arguments = [str(path) if word == "{}" else word for word in command.split()]
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "derive", *arguments], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        return "failed"
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return f"{time.perf_counter() - start:.1f} s, {megabytes:.0f} MB"


def table_cost(make, command, rows, path):
    header, pattern, *columns = make(np.random.default_rng(rows), rows)
    np.savetxt(path, np.column_stack(columns), pattern, header=header, comments="")
    return cost(command, path)


def verify_cost(count, path):
    claims = ({"id": str(i), "latex": claim(i), "assume": ["a>0"]} for i in range(count))
    path.write_text("\n".join(map(json.dumps, claims)))
    return cost("verify {}", path)


def lines():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield f"\n| rows | {' | '.join(f'{n:,}' for n in ROWS)} |\n|---|---|---|---|"
        for title, (make, command) in TABLES.items():
            costs = (table_cost(make, command, n, folder / "data.csv") for n in ROWS)
            yield f"| {title} | {' | '.join(costs)} |"
        yield f"\n| formulas | {' | '.join(f'{n:,}' for n in FORMULAS)} |\n|---|---|---|"
        costs = (verify_cost(n, folder / "claims.jsonl") for n in FORMULAS)
        yield f"| `verify` | {' | '.join(costs)} |"
