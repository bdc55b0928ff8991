"""A formula may be read in several ways. Each open question is a choice; a reading answers them."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator
from typing import TypeVar

MOST_READINGS = 20
_T = TypeVar("_T")


class Opaque(Exception):
    """The formula was read, but holds something that has no value here."""


class Choices:
    """Answers 0, the usual reading, to every question that it has not been told otherwise about."""

    def __init__(self, answers: dict[Hashable, int]) -> None:
        self.answers = answers
        self.asked: dict[Hashable, int] = {}

    def pick(self, question: Hashable, options: int) -> int:
        self.asked[question] = max(options, self.asked.get(question, 0))
        return min(self.answers.get(question, 0), options - 1)


def each_reading(read: Callable[[Choices], _T]) -> Iterator[_T | Opaque]:
    """The usual reading first, then those that depart from it in one answer, then in two."""
    waiting = deque([dict[Hashable, int]()])
    seen = {frozenset[tuple[Hashable, int]]()}
    for _ in range(MOST_READINGS):
        if not waiting:
            return
        choices = Choices(waiting.popleft())
        try:
            yield read(choices)
        except Opaque as error:
            yield error
        for question, options in choices.asked.items():
            for answer in range(1, options) if question not in choices.answers else ():
                answers = {**choices.answers, question: answer}
                if frozenset(answers.items()) not in seen:
                    seen.add(frozenset(answers.items()))
                    waiting.append(answers)
