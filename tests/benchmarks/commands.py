"""Time whole commands, start-up included, from the project's root: python tests/benchmarks/commands.py"""

import statistics
import subprocess
import sys
import time

SHOCKS = "docs/examples/shock_absorber.csv"
COMMANDS = {
    "`life`, exponential": f"life {SHOCKS} --model exponential --time 10000",
    "`life`, Weibull": f"life {SHOCKS} --model weibull --time 10000",
    "`life`, Weibull, 30 digits": f"life {SHOCKS} --model weibull --time 10000 --digits 30",
    "`compare`": f"compare {SHOCKS} --shape-range 0.2..10",
    "`events`, exponential": f"events {SHOCKS} --model exponential --period 60000 --exactly 2",
    "`events`, Weibull": f"events {SHOCKS} --model weibull --period 60000 --exactly 2",
    "`regress`, logistic": "regress docs/examples/challenger.csv --model logistic --response failure"
    " --predictor temperature --at temperature=31",
    "`regress`, Poisson": "regress docs/examples/cloth_flaws.csv --model poisson --response flaws"
    " --predictor length --at length=5 --exactly 8",
    "`maxent`, 30 digits": "maxent --mean 0.2 --sd 0.1 --skewness 0.5 --kurtosis 3"
    " --support 0..1 --digits 30",
}


def seconds(command):
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "derive", *command.split()], check=True, capture_output=True
    )
    return time.perf_counter() - start


if __name__ == "__main__":
    for name, command in COMMANDS.items():
        print(f"| {name} | {statistics.median(seconds(command) for _ in range(3)):.1f} |")
