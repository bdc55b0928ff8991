"""A table of cells from a file or a Python object, with its header found."""

import csv
import io
import os
import re
import sys
import zipfile
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from operator import itemgetter
from pathlib import Path
from typing import Any

from derive.data.text_file import decoded, require_size
from derive.errors import InputError

Source = Any
"""A path, "-", a data frame, a mapping of columns, or a list or array of rows."""
Row = tuple[int, list[object]]
_DELIMITERS = ("\t", ";", ",", "|", " ")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_HEADER_WITHIN = 50
_SAMPLE = 100_000
"""The characters from which the delimiter is chosen."""
_MOST_BYTES, _MOST_ROWS, _MOST_CELLS = 100_000_000, 2_000_000, 20_000_000
_LONGEST_NAME = 500
# What a table pasted from a web page or from Markdown brings along.
_MARKUP = re.compile(r"</?(?:u|b|i|em|strong)>|\*\*")
_RULE = re.compile(r":?-{3,}:?")


def key(name: object) -> str:
    return _key(str(name)[:_LONGEST_NAME])


@lru_cache(maxsize=1024)
def _key(name: str) -> str:
    """Case, spacing and a unit in brackets do not matter: "Time (h)" is "time"."""
    text = _MARKUP.sub("", name).casefold()
    return re.sub(r"[\W_]+", "", re.sub(r"\(.*\)|\[.*\]", "", text)) or text.strip()


def label(cell: object) -> str:
    """A cell as a name; a workbook's 1987.0 is 1987."""
    whole = isinstance(cell, float) and cell.is_integer()
    text = "" if cell is None else f"{cell:.0f}" if whole else str(cell)
    return "".join(c if c.isprintable() else " " for c in _MARKUP.sub("", text)).strip()


@dataclass(frozen=True)
class Sheet:
    """Each row comes with its number as the user sees it."""

    name: str
    header: list[str]
    rows: list[Row]
    delimiter: str = ""

    def place(self, row: int, column: int) -> str:
        return f"{self.name}, row {row}, column '{self.header[column]}'"

    def find(self, names: Sequence[str], option: str = "") -> int | None:
        """The one column with the first of the names, or else with any of the others."""
        spelled = [i for i, cell in enumerate(self.header) if cell.strip() == names[0]]
        first = [i for i, cell in enumerate(self.header) if key(cell) == key(names[0])]
        found = spelled or first or [i for i, cell in enumerate(self.header) if key(cell) in names]
        if len(found) > 1:
            both = " and ".join(f"'{self.header[i]}'" for i in found)
            remedy = f"say which is meant with {option}" if option else "rename or remove one"
            raise InputError(f"{self.name} has the columns {both}; {remedy}")
        return found[0] if found else None

    def require(self, names: Sequence[str], option: str = "") -> int:
        if (found := self.find(names, option)) is None:
            have = ", ".join(f"'{cell}'" for cell in self.header if cell)
            remedy = f"; name it with {option}" if option else ""
            raise InputError(f"{self.name} has no column '{names[0]}', only {have}{remedy}")
        return found


def read_sheet(
    source: Source, wanted: Collection[str], unnamed: Sequence[str], tab: str | None = None
) -> Sheet:
    """`wanted` are names that mark the header; `unnamed` are for Python rows that have none."""
    keys = set(map(key, wanted))
    if not isinstance(source, str | os.PathLike):
        header, rows = _from_python(source, unnamed)
        return _checked(Sheet("the data", header, [(i, list(r)) for i, r in enumerate(rows, 1)]))
    name = "standard input" if source == "-" else os.fspath(source)
    try:
        with sys.stdin.buffer if source == "-" else Path(source).open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    if data.startswith(_WORKBOOKS):
        require_size(data, name, _MOST_BYTES)
        grids = _workbook(data, name, tab)
        sheets = [_headed(f"{name} [{title}]", rows, keys, "") for title, rows in grids.items()]
        most = max(len(keys & set(map(key, sheet.header))) for sheet in sheets)
        sheets = [sheet for sheet in sheets if len(keys & set(map(key, sheet.header))) == most]
        if len(sheets) > 1 and most:
            raise InputError(
                f"{name} has several sheets of data ({', '.join(grids)}); choose with --sheet"
            )
        return _checked(sheets[0])
    text = decoded(data, name, _MOST_BYTES).rstrip("\x1a")
    _require_room(name, text.count("\n"), 0)
    start = text[: text.find("\n", _SAMPLE) + 1 or None]
    sheets = [_headed(name, _split(start, d, name), keys, d) for d in _DELIMITERS]

    def fit(sheet: Sheet) -> tuple[int, bool, int]:
        is_spaces = sheet.delimiter == " "
        return len(keys & set(map(key, sheet.header))), not is_spaces, len(sheet.header)

    best = max(sheets, key=fit)
    if len(start) < len(text):
        _require_room(name, 0, text.count(best.delimiter))
        best = _headed(name, _split(text, best.delimiter, name), keys, best.delimiter)
    return _checked(best)


def _require_room(name: str, rows: int, cells: int) -> None:
    if rows > _MOST_ROWS or cells > _MOST_CELLS:
        raise InputError(
            f"{name} has more than {_MOST_ROWS:,} rows or {_MOST_CELLS:,} cells; "
            "keep only the columns in use, or group equal rows with a count"
        )


def distinct(sheet: Sheet, columns: Sequence[int]) -> tuple[Sheet, list[int], list[int]]:
    """The first row of each kind in these columns, how many rows it stands for, and each row's kind."""
    cells_of, first = itemgetter(*columns), dict[object, int]()
    try:
        leaders = [first.setdefault(cells_of(row[1]), i) for i, row in enumerate(sheet.rows)]
    except TypeError:
        # A cell from Python that cannot be hashed; it is refused later, with its place.
        leaders = list(range(len(sheet.rows)))
    repeats = Counter(leaders)
    kind = {leader: index for index, leader in enumerate(repeats)}
    rows = [sheet.rows[leader] for leader in repeats]
    return replace(sheet, rows=rows), list(repeats.values()), [kind[i] for i in leaders]


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _split(text: str, delimiter: str, name: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, cells) for cells in reader]  # type: ignore[misc]
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num}: {error}") from None


def _unpacked_size(data: bytes) -> int:
    try:
        return sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return len(data)


def _workbook(data: bytes, name: str, tab: str | None) -> dict[str, list[Row]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if _unpacked_size(data) > 10 * _MOST_BYTES:
            raise InputError(f"{name} unpacks to more than 1 GB; save the data as CSV")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [title for title in book.sheet_names if tab in (None, title)]
        grids, cells = {}, 0
        for title in titles:
            page = book.get_sheet_by_name(title)
            rows, columns = page.end or (0, 0)
            _require_room(name, rows, cells := cells + (rows + 1) * (columns + 1))
            grids[title] = page.to_python(skip_empty_area=False)
    except CalamineError as error:
        raise InputError(f"{name} is not a workbook that can be read: {error}") from None
    if not grids:
        raise InputError(f"{name} has no sheet '{tab}', only {', '.join(book.sheet_names)}")
    return {t: [(i, list(r)) for i, r in enumerate(grid, 1)] for t, grid in grids.items()}


def _headed(name: str, rows: list[Row], keys: set[str], delimiter: str) -> Sheet:
    """The header is the row that names most of what is wanted, above the first row of numbers."""
    if delimiter:
        rows = [row for row in rows if "".join(row[1]).strip()]  # type: ignore[arg-type]
    else:
        rows = [row for row in rows if not all(map(is_blank, row[1]))]
    rows = [row for row in rows if not str(row[1][0]).startswith(("# ", "```"))] or rows
    top = rows[:_HEADER_WITHIN]
    if not top:
        return Sheet(name, [], [])

    def fit(index: int) -> tuple[int, int]:
        cells = [cell for cell in top[index][1] if not is_blank(cell)]
        return len(keys & set(map(key, cells))), len(cells)

    at = max(range(len(top)), key=fit)
    header, body = [label(cell) for cell in top[at][1]], rows[at + 1 :]
    if body and all(is_blank(cell) or _RULE.fullmatch(label(cell)) for cell in body[0][1]):
        del body[0]
    return Sheet(name, header, body, delimiter)


def _checked(sheet: Sheet) -> Sheet:
    if not sheet.rows:
        raise InputError(f"{sheet.name} has no rows of data under a header")
    width = len(sheet.header)
    _require_room(sheet.name, 0, width * len(sheet.rows))
    for number, cells in sheet.rows:
        if len(cells) == width:
            continue
        if not all(map(is_blank, cells[width:])):
            raise InputError(
                f"{sheet.name}, row {number}: {len(cells)} cells, but the header has {width}; "
                "a number that holds the separator needs quotes"
            )
        cells += [None] * (width - len(cells))
    return sheet


def _from_python(source: Any, unnamed: Sequence[str]) -> tuple[list[str], list[Sequence[object]]]:
    names = getattr(getattr(source, "dtype", None), "names", None)
    if names or isinstance(source, Mapping) or hasattr(source, "columns"):
        labels = list(names or getattr(source, "columns", source))
        columns = [list(source[label]) for label in labels]
        if len(set(map(len, columns))) > 1:
            raise InputError("the data's columns differ in length")
        return list(map(str, labels)), list(zip(*columns, strict=True))
    if not isinstance(source, Iterable):
        raise InputError(
            "the data must be a file name, a data frame, a mapping, a list or an array"
        )
    items = list(source)
    if items and isinstance(items[0], Mapping):
        labels = list(dict.fromkeys(label for item in items for label in item))
        return list(map(str, labels)), [[item.get(label) for label in labels] for item in items]
    rows = [list(r) if isinstance(r, Iterable) and not isinstance(r, str) else [r] for r in items]
    return list(unnamed[: max(map(len, rows), default=0)]), list(rows)
