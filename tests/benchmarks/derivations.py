"""Time each derivation in a fresh process, after import: python tests/benchmarks/derivations.py"""

import statistics
import subprocess
import sys

CALLS = {
    "van Erp 1 (1.10)": 'transform("1", ["a=-oo..oo", "b=-oo..oo"], ["theta=1/(1+exp(-a-b*z))", "c=b"])',
    "van Erp 1 (2.12)": 'transform("l^r*exp(-l*T)", "l=0..oo", "theta=exp(-l*tau)", normalise=True)',
    "van Erp 1 (2.13)": 'moments("l^r*exp(-l*T)", "l=0..oo", of="exp(-l*tau)")',
    "van Erp 1 (3.10), (3.11)": 'transform("k^r*l^(k*(r+1)-1)*P^(k-1)*exp(-l^k*T)",'
    ' ["l=0..oo", "k=0..oo"], ["theta=exp(-(l*tau)^k)", "kappa=k"])',
    "van Erp 2 (1.9)": 'moments("l^n*exp(-l*T)", "l=0..oo", of="(l*tau)^m/m!*exp(-l*tau)", order="j")',
    "van Erp 3 (3.4)": 'moments("k*l*(l*t)^(k-1)*exp(-(l*t)^k)", "t=0..oo")',
    "Atwood (4)": 'prior("binomial", mean=0.1)',
    "Atwood's posterior": 'moments("exp(b*p)*p^(f-1/2)*(1-p)^(s-1/2)", "p=0..1")',
    "Atwood's Tables 1 and 2": 'table("atwood")',
    "Rayleigh": 'moments("x*exp(-x^2/(2*s^2))", "x=0..oo")',
    "Pareto": 'moments("a*m^a/x^(a+1)", "x=m..oo")',
    "lognormal": 'moments("exp(-(log(x)-m)^2/(2*s^2))/x", "x=0..oo")',
    "inverse gamma": 'moments("x^(-a-1)*exp(-b/x)", "x=0..oo")',
    "Maxwell": 'moments("x^2*exp(-x^2/(2*a^2))", "x=0..oo")',
    "log-logistic": 'moments("(b/a)*(x/a)^(b-1)/(1+(x/a)^b)^2", "x=0..oo")',
}
SCRIPT = """
import time
from derive import moments, prior, table, transform
start = time.perf_counter()
{call}
print(time.perf_counter() - start)
"""

if __name__ == "__main__":
    for name, call in CALLS.items():
        command = [sys.executable, "-c", SCRIPT.format(call=call)]
        seconds = statistics.median(float(subprocess.check_output(command)) for _ in range(3))
        print(f"| {name} | {seconds:.2f} |")
