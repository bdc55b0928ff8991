"""Timing two ways of doing the same work, and counting the digits that each gets right."""

import statistics
import time

import mpmath as mp

HEADER = (
    "| work | peer | derive | peer's time | ratio | aim | correct digits: derive, peer |\n"
    "|---|---|---|---|---|---|---|"
)


def timed(work):
    """The median time after one run to warm up, and the last answer."""
    work()
    seconds = []
    while len(seconds) < 3 or (sum(seconds) < 1.5 and len(seconds) < 300):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), answer


def correct_digits(answers, references, most):
    """The most digits, up to `most`, to which every answer is within half a unit."""
    with mp.workdps(2 * most + 10):
        for answer, reference in zip(answers, references, strict=True):
            if error := abs(mp.mpf(str(answer)) - reference):
                first = mp.floor(mp.log10(abs(reference))) if reference else 0
                most = min(most, int(mp.floor(first + 1 - mp.log10(2 * error))))
    return max(most, 0)


def shown(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def line(work, peer, ours, theirs, aim, digits):
    ratio = float(f"{theirs / ours:.2g}")
    return f"| {work} | {peer} | {shown(ours)} | {shown(theirs)} | {ratio:g}× | {aim}× | {digits} |"


def race(work, ours, references, digits, peers):
    """`peers` maps a name to its function and the ratio aimed at."""
    seconds, answers = timed(ours)
    own = correct_digits(answers, references, digits)
    for peer, (theirs, aim) in peers.items():
        slower, others = timed(theirs)
        both = f"{own}, {correct_digits(others, references, digits)}"
        yield line(work, peer, seconds, slower, aim, both)
