"""An order of the modes that keeps a decision diagram narrow.

The width at a cut grows with the number of gates that have modes on both sides of it. Simulated
annealing lowers that count; its seed is fixed, and the order never affects the result.
"""

import math
import random
from collections.abc import Iterator

import numpy as np

from derive.notation.failure import Gate, modes_of

_MOVES = 40_000


def _groups(gate: Gate | str) -> Iterator[set[str]]:
    if isinstance(gate, Gate):
        yield set(modes_of(gate))
        for part in gate.inputs:
            yield from _groups(part)


def improved_order(top: Gate | str, modes: list[str]) -> list[str]:
    count, number = len(modes), {mode: i for i, mode in enumerate(modes)}
    groups = sorted({tuple(sorted(number[m] for m in group)) for group in _groups(top)})
    if not groups or count < 3:
        return modes
    members, starts = np.concatenate(groups), np.cumsum([0, *map(len, groups[:-1])])

    def cost(order: list[int]) -> float:
        places = np.argsort(order)[members]
        first, last = np.minimum.reduceat(places, starts), np.maximum.reduceat(places, starts)
        crossing = np.cumsum(
            np.bincount(first, minlength=count) - np.bincount(last, minlength=count)
        )
        return float(np.logaddexp2.reduce(crossing / 2))

    chance, order = random.Random(0), list(range(count))
    now = cost(order)
    for move in range(_MOVES):
        start, trial = chance.randrange(count), order.copy()
        block = trial[start : start + chance.choice((1, 1, 1, 2, 3, 5))]
        del trial[start : start + len(block)]
        place = chance.randrange(len(trial) + 1)
        trial[place:place] = block
        rise = cost(trial) - now
        if rise < 0 or chance.random() < math.exp(-rise / (0.04 * (1 - move / _MOVES) ** 2 + 1e-9)):
            order, now = trial, now + rise
    return [modes[i] for i in order]
