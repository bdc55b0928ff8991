"""Counts of events with their trials or exposures, outcomes by category, observations, and bins."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from derive.data.cells import flags, looks_like_flags, numbers
from derive.data.records import TIME_NAMES, Layout, life_rows
from derive.data.sheet import Sheet, Source, is_blank, key, label, read_sheet
from derive.errors import InputError

EVENT_NAMES = "events failures failed k count claims defects".split()
TRIAL_NAMES = "trials demands n tests".split()
EXPOSURE_NAMES = ["exposure", *TIME_NAMES]
LIKE_A_TOTAL = (
    "the last row is counted, but equals the sum of the others; if it is a total, call it Total"
)
_OPEN_END = re.compile(r"\+?(inf|infinity|oo|∞)|", re.IGNORECASE)


@dataclass(frozen=True)
class Tally:
    """The rows in their order, each with the units it stands for."""

    rows: Sequence[tuple[tuple[Fraction, ...], int]]
    description: str
    complete: bool = False
    """For life data, whether every unit failed."""

    @property
    def grouped(self) -> list[tuple[tuple[Fraction, ...], int]]:
        counts = Counter[tuple[Fraction, ...]]()
        for cells, count in self.rows:
            counts[cells] += count
        return list((+counts).items())


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and key(cell) in ("total", "totals", "sum", "grandtotal")


def is_like_a_total(rows: Sequence[tuple[Fraction | int, Fraction | int]]) -> bool:
    """Whether the last row's events and size are the sums of those above. It may be chance."""
    sums = (sum(column) == 2 * column[-1] for column in zip(*rows, strict=True))
    return len(rows) > 2 and rows[-1][1] > 0 and all(sums)


def check_count(events: Fraction | int, size: Fraction | int, trials: bool, place: str) -> None:
    if trials and events > size:
        raise InputError(f"{place}: {events} events are more than the {size} trials")
    if events and not size:
        raise InputError(f"{place}: there are events, but the exposure is zero")


def without_total(sheet: Sheet, columns: list[int], decimal: str | None) -> Sheet:
    """A last row called Total is checked against the others, and left out."""
    if len(sheet.rows) < 2 or not any(map(is_total, sheet.rows[-1][1])):
        return sheet
    for column in columns:
        *values, stated = numbers(sheet, column, "nonnegative", decimal)
        if sum(values) != stated:
            place = sheet.place(sheet.rows[-1][0], column)
            raise InputError(
                f"{place}: the total is {float(stated):g}, but the rows sum to {float(sum(values)):g}"
            )
    return replace(sheet, rows=sheet.rows[:-1])


def read_counts(source: Source, model: str, layout: Layout) -> Tally:
    """Events with trials or exposures. Exponential data may also be a table of lives."""
    trials = model == "binomial"
    sizes = TRIAL_NAMES if trials else EXPOSURE_NAMES
    unnamed = ("time", "failed", "count") if model == "exponential" else ("events", sizes[0])
    sheet = read_sheet(source, [*EVENT_NAMES, *sizes], unnamed, layout.sheet)
    counted = sheet.find(EVENT_NAMES[:2])
    if model == "exponential" and (
        counted is None or (sheet.find(["exposure"]) is None and looks_like_flags(sheet, counted))
    ):
        lives, description = life_rows(sheet, layout)
        rows = [((Fraction(failed), time), count) for time, failed, count in lives]
        return Tally(rows, description, all(failed for _, failed, _ in lives))
    events, size = sheet.require(EVENT_NAMES), sheet.find(sizes)
    sheet = without_total(sheet, [events] if size is None else [events, size], layout.decimal)
    if size is None and (len(sheet.header) > 2 or (trials and not looks_like_flags(sheet, events))):
        sheet.require(sizes)
    if size is None:
        ks = (
            flags(sheet, events, True, life=False)
            if trials
            else numbers(sheet, events, "whole", layout.decimal)
        )
        pairs = [(Fraction(k), Fraction(1)) for k in ks]
    else:
        amounts = numbers(sheet, size, "whole" if trials else "nonnegative", layout.decimal)
        pairs = list(zip(numbers(sheet, events, "whole", layout.decimal), amounts, strict=True))
    for (row, _), pair in zip(sheet.rows, pairs, strict=True):
        check_count(*pair, trials, sheet.place(row, events))
    used = f"from '{sheet.header[events]}'" + (
        f", each row with {sizes[0]} 1" if size is None else f", '{sheet.header[size]}'"
    )
    read = f"{len(pairs)} rows, {sum(k for k, _ in pairs)} events ({used})"
    return Tally([(pair, 1) for pair in pairs], read + f"; {LIKE_A_TOTAL}" * is_like_a_total(pairs))


def read_observations(
    source: Source,
    name: str,
    whole: bool,
    ends: tuple[float | Fraction, float | Fraction],
    layout: Layout,
) -> Tally:
    sheet = read_sheet(source, [name], [name], layout.sheet)
    column = sheet.require([name])
    values = numbers(sheet, column, "real", layout.decimal)
    for (row, cells), value in zip(sheet.rows, values, strict=True):
        if not ends[0] <= value <= ends[1] or (whole and value.denominator != 1):
            cause = "a whole number in" if whole else "in"
            raise InputError(
                f"{sheet.place(row, column)}: {cells[column]} is not {cause} the range of --over"
            )
    rows = [((value,), 1) for value in values]
    return Tally(rows, f"{len(rows)} observations (from '{sheet.header[column]}')")


def read_categories(source: Source, layout: Layout) -> tuple[list[str], Tally]:
    """A row for each category with its events, or a column for each category with a row a batch."""
    titles = ["category", "outcome", "class", "name"]
    sheet = read_sheet(source, [*EVENT_NAMES, *titles], ["events"], layout.sheet)
    events, named = sheet.find(EVENT_NAMES), sheet.find(titles)
    if events is None and named is None:
        columns = [i for i, title in enumerate(sheet.header) if title]
        names = [sheet.header[i] for i in columns]
        table = list(
            zip(*(numbers(sheet, i, "whole", layout.decimal) for i in columns), strict=True)
        )
    else:
        sheet = sheet if events is None else without_total(sheet, [events], layout.decimal)
        others = [i for i, title in enumerate(sheet.header) if title and i != events]
        named = others[0] if named is None and others else named
        labels = [
            str(i) if named is None else label(cells[named])
            for i, (_, cells) in enumerate(sheet.rows, 1)
        ]
        ks = (
            [Fraction(1)] * len(labels)
            if events is None
            else numbers(sheet, events, "whole", layout.decimal)
        )
        names = list(dict.fromkeys(labels))
        table = [
            tuple(k * (name == own) for name in names) for own, k in zip(labels, ks, strict=True)
        ]
    rows = [(cells, 1) for cells in table]
    return names, Tally(rows, f"{sum(map(sum, table))} outcomes in {len(names)} categories")


@dataclass(frozen=True)
class Bin:
    lower: Fraction | float
    upper: Fraction | float
    probability: Fraction


def read_bins(source: Source, decimal: str | None) -> list[Bin]:
    """In order. An empty or infinite end leaves a bin open."""
    titles = (["from", "lower", "low"], ["to", "upper", "high"], ["probability", "prob", "p"])
    sheet = read_sheet(source, [name for names in titles for name in names], [t[0] for t in titles])
    low, high, weight = (sheet.require(names) for names in titles)

    def ends(column: int, infinity: float) -> list[Fraction | float]:
        closed = [
            r
            for r in sheet.rows
            if not (is_blank(r[1][column]) or _OPEN_END.fullmatch(label(r[1][column]).lstrip("-")))
        ]
        values = numbers(replace(sheet, rows=closed), column, "real", decimal)
        known = {row: value for (row, _), value in zip(closed, values, strict=True)}
        return [known.get(row, infinity) for row, _ in sheet.rows]

    columns = (
        ends(low, -math.inf),
        ends(high, math.inf),
        numbers(sheet, weight, "nonnegative", decimal),
    )
    found = sorted(zip(*columns, (row for row, _ in sheet.rows), strict=True))
    for index, (start, end, _, row) in enumerate(found):
        if start >= end:
            raise InputError(f"{sheet.place(row, high)}: a bin must end above its start")
        if index and start < found[index - 1][1]:
            raise InputError(f"{sheet.place(row, low)}: this bin overlaps the one before")
    if abs((whole := sum(columns[2], Fraction(0))) - 1) > Fraction(1, 50):
        raise InputError(f"{sheet.name}: the probabilities sum to {float(whole):g}, not to 1")
    return [Bin(start, end, p / whole) for start, end, p, _ in found]
