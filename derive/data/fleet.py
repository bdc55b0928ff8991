"""A count for each unit of a fleet, or a frequency table, with equal rows grouped."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from derive.data.cells import numbers
from derive.data.records import Layout
from derive.data.sheet import Sheet, Source, distinct, label, read_sheet
from derive.data.tallies import (
    EVENT_NAMES,
    EXPOSURE_NAMES,
    LIKE_A_TOTAL,
    TRIAL_NAMES,
    check_count,
    is_like_a_total,
    is_total,
)
from derive.errors import InputError

_EVENT_NAMES = [*EVENT_NAMES, "numberofclaims", "numberofevents", "numberoffailures"]
_UNITS = "units frequency freq numberofunits cars numberofcars".split()
_NAMES = "unit name id pump item plant system mode year".split()
_OPEN = re.compile(r"(?:>=|≥)\s*(\d+)|(\d+)\s*(?:\+|or more)")
_MOST_NAMED, _HIGHEST_OPEN, _MOST_EVENTS = 5000, 1000, 10**15


class Group(NamedTuple):
    """`size` is the exposure or the trials. An open group has at least its events."""

    events: int
    size: Fraction
    units: int
    is_open: bool = False


@dataclass(frozen=True)
class Fleet:
    """`members` are the units' names and groups, unless the units are many or come as frequencies."""

    groups: list[Group]
    trials: bool = False
    members: tuple[tuple[str, int], ...] = ()
    description: str = ""

    @property
    def units(self) -> int:
        return sum(group.units for group in self.groups)

    @property
    def has_open(self) -> bool:
        return any(group.is_open for group in self.groups)

    @property
    def observed(self) -> "Fleet":
        """Without the units that have not run yet, which say nothing of the prior."""
        return replace(self, groups=[group for group in self.groups if group.size], members=())


def read_fleet(source: Source, trials: bool, layout: Layout) -> Fleet:
    sizes = TRIAL_NAMES if trials else EXPOSURE_NAMES
    wanted = [*_EVENT_NAMES, *TRIAL_NAMES, *EXPOSURE_NAMES, *_UNITS]
    sheet = read_sheet(source, wanted, ("events", sizes[0]), layout.sheet)
    events, units = sheet.require(_EVENT_NAMES), sheet.find(_UNITS)
    size = sheet.require(sizes) if trials else sheet.find(sizes)
    name = sheet.find(_NAMES[:1]) if sheet.find(_NAMES[:1]) is not None else _first(sheet, _NAMES)
    if size is None:
        _refuse_unknown(sheet, {events, units, name})
    total = (
        sheet.rows[-1] if len(sheet.rows) > 1 and any(map(is_total, sheet.rows[-1][1])) else None
    )
    sheet = replace(sheet, rows=sheet.rows[:-1]) if total else sheet
    used = [column for column in (events, size, units) if column is not None]
    kinds, repeats, kind_of_row = distinct(sheet, used)
    rows = _groups(kinds, repeats, (events, size, units), trials, layout.decimal)
    if total:
        column, found = (
            (events, sum(g.events * g.units for g in rows))
            if units is None
            else (units, sum(g.units for g in rows))
        )
        if (
            stated := numbers(replace(sheet, rows=[total]), column, "whole", layout.decimal)[0]
        ) != found:
            raise InputError(
                f"{sheet.place(total[0], column)}: the total is {stated}, but the rows sum to {found}"
            )
    merged: dict[Group, int] = {}
    for row in rows:
        key = row._replace(units=0)
        merged[key] = merged.get(key, 0) + row.units
    groups = [key._replace(units=count) for key, count in merged.items() if count]
    if not any(group.size for group in groups):
        raise InputError(f"{sheet.name} has no unit with {sizes[0]} above 0")
    members = []
    if units is None and len(sheet.rows) <= _MOST_NAMED:
        place = {key: index for index, key in enumerate(merged)}
        for number, ((_, cells), kind) in enumerate(zip(sheet.rows, kind_of_row, strict=True), 1):
            members.append(
                (
                    str(number) if name is None else label(cells[name]),
                    place[rows[kind]._replace(units=0)],
                )
            )
    fleet = Fleet(groups, trials, tuple(members))
    read = (
        f"{fleet.units:,} units, "
        f"{'at least ' * fleet.has_open}{sum(g.events * g.units for g in groups):,} events"
    )
    source_columns = ", ".join(
        sheet.header[column] for column in used
    ) + "; each with exposure 1" * (size is None)
    doubt = f"; {LIKE_A_TOTAL}" * is_like_a_total([groups[index][:2] for _, index in members])
    return replace(fleet, description=f"{read} (from {source_columns}){doubt}")


def _first(sheet: Sheet, names: list[str]) -> int | None:
    return next((column for name in names if (column := sheet.find([name])) is not None), None)


def _refuse_unknown(sheet: Sheet, known: set[int | None]) -> None:
    """An exposure of 1 is assumed only where no other column could hold the exposures."""
    if (trials := sheet.find(TRIAL_NAMES[:2])) is not None:
        raise InputError(
            f"{sheet.name} has '{sheet.header[trials]}' and no exposure; for trials, use --prior beta"
        )
    if any(title and column not in known for column, title in enumerate(sheet.header)):
        sheet.require(EXPOSURE_NAMES)


def _groups(
    sheet: Sheet,
    repeats: list[int],
    columns: tuple[int, int | None, int | None],
    trials: bool,
    decimal: str | None,
) -> list[Group]:
    events, size, units = columns
    opens = [_OPEN.fullmatch(str(cells[events]).strip()) for _, cells in sheet.rows]
    for (_, cells), match in zip(sheet.rows, opens, strict=True):
        cells[events] = match[1] or match[2] if match else cells[events]
    ones = [Fraction(1)] * len(repeats)
    ks = numbers(sheet, events, "whole", decimal)
    amounts = (
        ones
        if size is None
        else numbers(sheet, size, "whole" if trials else "nonnegative", decimal)
    )
    counts = ones if units is None else numbers(sheet, units, "whole", decimal)
    groups = []
    for (row, _), k, amount, count, repeat, match in zip(
        sheet.rows, ks, amounts, counts, repeats, opens, strict=True
    ):
        place = sheet.place(row, events)
        check_count(k, amount, trials, place)
        if match and (trials or not 0 < k <= _HIGHEST_OPEN):
            raise InputError(
                f"{place}: an open class goes with exposures, and starts between 1 and {_HIGHEST_OPEN}"
            )
        if max(k, count) > _MOST_EVENTS or (amount and not 1e-30 < amount < 1e30):
            raise InputError(
                f"{place}: counts are at most 10^15, and exposures between 10^-30 and 10^30"
            )
        groups.append(Group(int(k), amount, int(count) * repeat, bool(match)))
    return groups
