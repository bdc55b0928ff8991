"""The kinds of thing that a paper prints. Each says what is printed, and how to compute it."""

import csv
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Latex = str | Callable[[], Any]
"""LaTeX, or a call that gives LaTeX or a result's formula."""
Cells = Mapping[tuple[str, str], Any]
"""By row and column."""


@dataclass(frozen=True)
class Item:
    """`id` starts with the printed number; anything after a comma names a part of it."""

    id: str
    what: str
    picture: Callable[[], Any] | None = field(default=None, kw_only=True)
    """A result whose plot stands for a printed figure."""


@dataclass(frozen=True)
class Definition(Item):
    """It names something or sets up a model, so it cannot be wrong."""


@dataclass(frozen=True)
class NeedsData(Item):
    missing: str


@dataclass(frozen=True)
class Formula(Item):
    """`printed` is a right side, which may start with a relation other than =.

    `corrected` is only a proposal: it counts if `printed` is refuted and it passes in its place.
    With `proportional_in`, the sides may differ by a factor that is free of those symbols.
    `where` spells out the paper's abbreviations; a Greek one holds on the computed side too.
    """

    printed: str
    computed: Latex
    assume: str = ""
    corrected: str = ""
    proportional_in: Sequence[str] = ()
    where: Mapping[str, Latex] = field(default_factory=dict)


@dataclass(frozen=True)
class Value(Item):
    """`check` is a second route to the value, in LaTeX. A mismatch is an erratum only if it concurs."""

    printed: str
    computed: Callable[[], Any]
    check: str = ""


@dataclass(frozen=True)
class Table(Item):
    """`checks` are as for a value. A simulated cell is computed with its standard error."""

    printed: Cells
    computed: Callable[..., Cells]
    corner: str
    checks: Mapping[tuple[str, str], str] = field(default_factory=dict)
    is_simulated: bool = False
    """If so, `computed` takes the number of samples."""


@dataclass(frozen=True)
class Statement(Item):
    """`test` takes the printed words or their correction, and says whether they hold, and why."""

    printed: str
    test: Callable[[str], tuple[bool, str]]
    corrected: str = ""


@dataclass(frozen=True)
class Paper:
    name: str
    citation: str
    items: Sequence[Item]


def cells_in(path: Path) -> dict[tuple[str, str], str]:
    """A CSV file whose first column names the rows."""
    header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    return {
        (row[0], column): cell
        for row in rows
        for column, cell in zip(header[1:], row[1:], strict=True)
    }


def latex_of(source: Latex) -> str:
    found = source() if callable(source) else source
    return found if isinstance(found, str) else found.latex


def put(source: Latex, replacements: Mapping[str, Latex]) -> str:
    """With bracketed formulas in the place of commands, such as Greek letters, or subscripted names."""
    text = latex_of(source)
    for index, old in enumerate(replacements):
        text = text.replace(old, f"\0{index}\0")
    for index, new in enumerate(replacements.values()):
        text = text.replace(f"\0{index}\0", rf"{{\left({latex_of(new)}\right)}}")
    return text


def times(*factors: Latex) -> Callable[[], str]:
    return lambda: r" \cdot ".join(map(latex_of, factors))


def product(limits: str, factor: Latex) -> Callable[[], str]:
    return lambda: rf"\left[\prod_{limits} {latex_of(factor)}\right]"
