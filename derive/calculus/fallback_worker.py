"""The child process of `fallback`: one pickled question in, one pickled answer out."""

import faulthandler
import pickle
import sys

import sympy as sp


def main() -> None:
    task, args, seconds = pickle.load(sys.stdin.buffer)
    # Ends this process even if the parent was killed and SymPy is deep in C code.
    faulthandler.dump_traceback_later(seconds + 1, exit=True)
    answer = {"integrate": sp.integrate, "summation": sp.summation, "limit": sp.limit}[task](*args)
    if answer.has(sp.exp_polar, sp.polar_lift, sp.meijerg, sp.hyper):
        answer = sp.hyperexpand(answer).replace(sp.exp_polar, sp.exp).replace(sp.polar_lift, sp.Id)
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main()
