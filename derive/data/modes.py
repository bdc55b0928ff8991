"""Failures and demands by mode: a row for each, or a column for each with cells such as 3/28."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import get_close_matches

from derive.data.cells import numbers
from derive.data.records import Layout
from derive.data.sheet import Sheet, Source, is_blank, label, read_sheet
from derive.data.tallies import EVENT_NAMES, TRIAL_NAMES, check_count, is_total
from derive.errors import InputError

_MODE_NAMES = ["mode", "failuremode", "component"]
_CELL = re.compile(r"(-?\d{1,30})\s*/\s*(-?\d{1,30})")


@dataclass(frozen=True)
class Record:
    mode: str
    group: str
    events: int
    trials: int
    place: str
    is_total: bool


def read_modes(
    source: Source, wanted: Collection[str], by: str | None, layout: Layout
) -> tuple[dict[str, list[Record]], list[str]]:
    """The records of each wanted mode, without any Total; and the modes that were not wanted."""
    marks = [*wanted, *_MODE_NAMES, *EVENT_NAMES, *TRIAL_NAMES, *filter(None, [by])]
    sheet = read_sheet(source, marks, ("mode", "events", "trials"), layout.sheet)
    group = sheet.require([by], "--by") if by else None
    is_long = sheet.find(_MODE_NAMES) is not None
    found: dict[str, list[Record]] = {}
    for record in _long(sheet, group, layout) if is_long else _wide(sheet, group, wanted):
        if min(record.events, record.trials) < 0:
            raise InputError(f"{record.place}: a count cannot be negative")
        check_count(record.events, record.trials, True, record.place)
        found.setdefault(record.mode, []).append(record)
    names = {name: _matched(name, found, sheet.name) for name in wanted}
    if len(set(names.values())) < len(names):
        twice = Counter(names.values()).most_common(1)[0][0]
        raise InputError(f"--top spells the mode {twice} in two ways")
    checked = {mode: _without_total(records) for mode, records in found.items()}
    return {name: checked[own] for name, own in names.items()}, [
        m for m in found if m not in names.values()
    ]


def _matched(name: str, known: Collection[str], file: str) -> str:
    alike = [name] if name in known else [own for own in known if own.casefold() == name.casefold()]
    if len(alike) == 1:
        return alike[0]
    if f"{name}.2" in known:
        raise InputError(
            f"{file} has more than one column {name}; rename one, or write {name}.1 and {name}.2 in --top"
        )
    near = get_close_matches(name, list(known), 3, 0.5) or list(known)[:12]
    raise InputError(
        f"--top names the mode {name}, which is not in {file}; it has {', '.join(near)}"
        + ", ..." * (len(near) < len(known))
    )


def _without_total(records: list[Record]) -> list[Record]:
    rows = [record for record in records if not record.is_total]
    sums = sum(r.events for r in rows), sum(r.trials for r in rows)
    for total in (record for record in records if record.is_total):
        if rows and (total.events, total.trials) != sums:
            raise InputError(
                f"{total.place}: the total is {total.events}/{total.trials}, but the "
                f"rows sum to {sums[0]}/{sums[1]}"
            )
    return rows or records[:1]


def _group(sheet: Sheet, row: int, cells: list[object], column: int | None) -> str:
    if column is not None and is_blank(cells[column]) and not any(map(is_total, cells)):
        raise InputError(f"{sheet.place(row, column)}: the cell is empty")
    return f"row {row}" if column is None else label(cells[column])


def _long(sheet: Sheet, group: int | None, layout: Layout) -> Iterator[Record]:
    mode, events, trials = map(sheet.require, (_MODE_NAMES, EVENT_NAMES, TRIAL_NAMES))
    counts = (numbers(sheet, column, "whole", layout.decimal) for column in (events, trials))
    for (row, cells), k, n in zip(sheet.rows, *counts, strict=True):
        if is_blank(cells[mode]):
            raise InputError(f"{sheet.place(row, mode)}: the cell is empty")
        name, place = _group(sheet, row, cells, group), sheet.place(row, events)
        yield Record(label(cells[mode]), name, int(k), int(n), place, any(map(is_total, cells)))


def _wide(sheet: Sheet, group: int | None, wanted: Collection[str]) -> Iterator[Record]:
    """A name that heads several columns becomes NAME.1, NAME.2 and so on."""
    asked = {name.casefold() for name in wanted}
    columns = [
        i
        for i, title in enumerate(sheet.header)
        if i != group
        and title
        and (title.casefold() in asked or all(_CELL.fullmatch(label(c[i])) for _, c in sheet.rows))
    ]
    if not columns:
        raise InputError(
            f"{sheet.name} needs the columns mode, events and trials, or a column for "
            f"each mode with cells such as 3/28"
        )
    titles = [sheet.header[i] for i in columns]
    for index, (column, title) in enumerate(zip(columns, titles, strict=True), 1):
        mode = title if titles.count(title) == 1 else f"{title}.{titles[:index].count(title)}"
        for row, cells in sheet.rows:
            place, text = sheet.place(row, column), label(cells[column])
            if not (match := _CELL.fullmatch(re.sub(r"(?<=\d)[, ](?=\d{3}\b)", "", text))):
                date = "; a spreadsheet may have made it a date" * hasattr(cells[column], "year")
                raise InputError(
                    f"{place}: '{text[:40]}' is not failures/demands, as 3/28 is{date}"
                )
            yield Record(
                mode,
                _group(sheet, row, cells, group),
                int(match[1]),
                int(match[2]),
                place,
                any(map(is_total, cells)),
            )
