"""A failure expression as a binary decision diagram, in which each path meets a mode at most once."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from derive.errors import NoAnswer
from derive.models.systems.ordering import improved_order
from derive.notation.failure import Gate, modes_of

_FEW_NODES, _MOST_NODES = 30_000, 3_000_000
_NARROW = 200


@dataclass(frozen=True)
class Level:
    """Where each state goes in the next level if the mode fails, and if it works."""

    mode: str
    fails: NDArray[np.intp]
    works: NDArray[np.intp]


class _TooLarge(Exception):
    pass


def diagram(top: Gate | str) -> list[Level]:
    """The first level has one state. After the last, state 0 is success and state 1 is failure."""
    order, found = list(dict.fromkeys(modes_of(top))), []
    with suppress(_TooLarge):
        found.append(_Builder(order, _FEW_NODES).levels(top))
    if not found or width(found[0]) > _NARROW:
        with suppress(_TooLarge):
            found.append(_Builder(improved_order(top, order), _MOST_NODES).levels(top))
    if not found:
        raise NoAnswer(
            f"the modes repeat in too tangled a way: the decision diagram needs over {_MOST_NODES:,} nodes"
        )
    return min(found, key=width)


def width(levels: Sequence[Level]) -> int:
    return max(len(level.fails) for level in levels)


class _Builder:
    """Nodes are numbers: 0 is false, 1 is true, and each other is a level with two nodes below it."""

    def __init__(self, order: list[str], limit: int) -> None:
        self._order, self._limit = order, limit
        self._level = {mode: index for index, mode in enumerate(order)}
        self._nodes = [(len(order), 0, 0), (len(order), 1, 1)]
        self._numbers: dict[tuple[int, int, int], int] = {}

    def _node(self, level: int, fails: int, works: int) -> int:
        if fails == works:
            return fails
        if (key := (level, fails, works)) not in self._numbers:
            if len(self._nodes) > self._limit:
                raise _TooLarge
            self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
        return self._numbers[key]

    def _branches(self, node: int, level: int) -> tuple[int, int]:
        own, fails, works = self._nodes[node]
        return (fails, works) if own == level else (node, node)

    def _choose(self, test: int, then: int, otherwise: int) -> int:
        """If-then-else, with a stack of its own since a system may have thousands of modes."""
        known: dict[tuple[int, ...], int] = {}
        pending: list[tuple[int, ...]] = [(test, then, otherwise)]
        while pending:
            f, g, h = key = pending[-1]
            if f < 2 or g == h or (g, h) == (1, 0):
                known[key] = g if f == 1 or g == h else h if f == 0 else f
            else:
                level = min(self._nodes[f][0], self._nodes[g][0], self._nodes[h][0])
                sides = list(
                    zip(
                        self._branches(f, level),
                        self._branches(g, level),
                        self._branches(h, level),
                        strict=True,
                    )
                )
                if missing := [side for side in sides if side not in known]:
                    pending += missing
                    continue
                known[key] = self._node(level, known[sides[0]], known[sides[1]])
            pending.pop()
        return known[test, then, otherwise]

    def _build(self, gate: Gate | str) -> int:
        if isinstance(gate, str):
            return self._node(self._level[gate], 1, 0)
        # Deepest first, so that each step adds to the top of what is built.
        inputs = sorted(map(self._build, gate.inputs), key=lambda node: -self._nodes[node][0])
        at_least = [1] + [0] * gate.needed
        for seen, node in enumerate(inputs, 1):
            lowest = max(1, gate.needed - (len(inputs) - seen))
            for k in range(min(seen, gate.needed), lowest - 1, -1):
                at_least[k] = self._choose(node, at_least[k - 1], at_least[k])
        return self._choose(at_least[-1], 0, 1) if gate.negated else at_least[-1]

    def levels(self, top: Gate | str) -> list[Level]:
        states, found = [self._build(top)], []
        if states[0] < 2:
            raise NoAnswer(
                f"the failure expression is always {bool(states[0])}, whichever modes fail".replace(
                    "True", "true"
                ).replace("False", "false")
            )
        for level, mode in enumerate(self._order):
            pairs = [self._branches(node, level) for node in states]
            states = sorted({node for pair in pairs for node in pair})
            index = {node: i for i, node in enumerate(states)}
            fails, works = (np.array([index[pair[side]] for pair in pairs]) for side in (0, 1))
            found.append(Level(mode, fails, works))
        return found
