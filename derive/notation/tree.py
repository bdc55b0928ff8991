"""The syntax tree: what was written, before any meaning is given to it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Node:
    """One construct. `kind` fixes the meaning of `text` and `args`:

    number, name, infinity, dots    `text` as written; a name's `args` hold its subscript
    add, multiply                   the operands
    negate, percent                 the operand
    divide, power, root             the two operands (root: radicand, degree)
    call                            function `text` applied to `args`
    inverse                         the inverse of function `text` applied to `args`
    apply                           a name, then what follows it in brackets: a call or a product
    given                           `a | b` inside the brackets of an apply
    tuple                           a bracketed list; `text` holds the two brackets
    integral, sum, product          body, variable, and both limits if they were written
    derivative                      body, then variable and order, repeated
    limit                           body, variable, target; `text` is "+", "-" or ""
    cases                           value and condition, repeated
    matrix, determinant             rows, each a tuple
    relation                        operands; `text` holds the signs between them, spaced
    evaluated                       body, then the point or the two limits of [F]_a^b
    opaque                          notation with no value here; `text` says what it is
    and, or, true, set              conditions; a set's `text` is R, N or Z
    """

    kind: str
    position: int
    text: str = ""
    args: tuple[Node, ...] = ()

    def mentions(self, name: str) -> bool:
        """Whether the name occurs free, on its own or in a subscript."""
        if self.kind in ("integral", "sum", "product", "limit") and self.args[1].text == name:
            return any(arg.mentions(name) for arg in self.args[2:])
        return (self.kind == "name" and self.text == name) or any(
            a.mentions(name) for a in self.args
        )

    def spelling(self) -> str:
        """The same for the same formula, whatever its place and its brackets."""
        if self.kind in ("name", "number"):
            return self.text
        label = "" if self.kind in ("apply", "tuple") else self.text
        return f"{self.kind}{label}({','.join(arg.spelling() for arg in self.args)})"

    def walk(self) -> Iterator[Node]:
        yield self
        for arg in self.args:
            yield from arg.walk()
