"""A column's cells as exact numbers or as yes and no."""

import re
from decimal import Decimal
from fractions import Fraction

from derive.data.sheet import Sheet, is_blank
from derive.errors import InputError

_SPACED = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[-+]?(\d{1,400}\.?\d{0,400}|\.\d{1,400})([eE][-+]?\d{1,3})?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PROVES_POINT = re.compile(r"^(0\.\d+|\d{4,}\.\d+|\d+\.(\d{1,2}|\d{4,}))$", re.MULTILINE)
_TWO_POINTS = re.compile(r"\.\d*\.")
_SIMPLE = re.compile(r"([0-9]{1,30})(?:\.([0-9]{1,30}))?")
_MOST_KNOWN = 100_000
_YES = {"1", "yes", "y", "true", "t", "ja", "oui", "wahr", "vrai"}
_NO = {"0", "no", "n", "false", "nein", "non", "nee", "falsch", "faux"}
_FAILED = {"f", "failed", "failure", "fail", "dead", "died", "event", "broken", "uncensored"}
_RUNNING = {"s", "c", "suspended", "suspension", "censored", "running", "alive", "survived", "ok"}


def _text(cell: object) -> str:
    return _SPACED.sub("", str(cell).strip().replace("−", "-"))


def _decimal_marks(text: str) -> set[str]:
    """The decimal mark that this cell alone proves, if it proves one."""
    marks = re.findall("[.,]", text)
    if not marks or _EITHER.fullmatch(text) or not re.fullmatch(r"[-+\d.,eE]+", text):
        return set()
    return {marks[-1]} if marks.count(marks[-1]) == 1 else {".", ","} - {marks[-1]}


def _decimal_mark(sheet: Sheet, column: int, whole: bool) -> str:
    def written(index: int) -> list[tuple[int, str]]:
        return [
            (n, _text(cells[index])) for n, cells in sheet.rows if isinstance(cells[index], str)
        ]

    joined = "\n".join(cell for _, cells in sheet.rows if isinstance(cell := cells[column], str))
    if "," not in joined and (
        "." not in joined or (_PROVES_POINT.search(joined) and not _TWO_POINTS.search(joined))
    ):
        return "."
    own = written(column)
    if proved := [mark for _, text in own for mark in _decimal_marks(text)]:
        return max(".,", key=proved.count)
    doubtful = [(n, text) for n, text in own if _EITHER.fullmatch(text)]
    if not doubtful:
        return "."
    number, text = doubtful[0]
    mark, other = text[-4], ".,"[text[-4] == "."]
    if whole and mark == ",":
        return other
    elsewhere = {
        found
        for i in range(len(sheet.header))
        for _, t in written(i)
        for found in _decimal_marks(t)
    }
    if any(re.fullmatch(r"\d{4,}", t) for _, t in own) or elsewhere == {mark}:
        return mark
    if sheet.delimiter == "," or (mark == "." and sheet.delimiter != ";" and not elsewhere):
        return "."
    if elsewhere == {other}:
        return other
    raise InputError(
        f"{sheet.place(number, column)}: in {text}, '{mark}' may mark decimals or thousands; "
        "give the decimal mark, as --decimal . or --decimal ,"
    )


def _number(cell: object, mark: str) -> Fraction | None:
    if type(cell) is Fraction or type(cell) is int:
        return Fraction(cell)
    if mark == "." and (simple := _SIMPLE.fullmatch(str(cell))):
        whole, part = simple.groups("")
        return Fraction(int(whole + part), 10 ** len(part))
    text = _text(cell)
    if isinstance(cell, str):
        group = re.escape(".,"[mark == "."])
        if re.fullmatch(
            rf"[-+]?[1-9]\d{{0,2}}({group}\d{{2,3}})*{group}\d{{3}}({re.escape(mark)}\d*)?", text
        ):
            text = re.sub(group, "", text)
        elif re.search(group, text):
            return None
        text = text.replace(mark, ".")
    return Fraction(Decimal(text)) if _PLAIN.fullmatch(text) else None


def numbers(sheet: Sheet, column: int, kind: str, decimal: str | None) -> list[Fraction]:
    """`kind` is real, positive, nonnegative or whole."""
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is . or , and not {decimal!r}")
    mark, found = decimal or _decimal_mark(sheet, column, kind == "whole"), []
    known: dict[str, Fraction] = {}
    for row, cells in sheet.rows:
        cell = cells[column]
        value = known.get(cell) if isinstance(cell, str) else None
        if value is None:
            value = _number(cell, mark)
            if value is None or _fault(value, kind):
                cause = (
                    "the cell is empty"
                    if is_blank(cell)
                    else f"'{str(cell)[:40]}' is not a number"
                    if value is None
                    else f"{cell} must be {_fault(value, kind)}"
                )
                raise InputError(f"{sheet.place(row, column)}: {cause}")
            if isinstance(cell, str) and len(known) < _MOST_KNOWN:
                known[cell] = value
        found.append(value)
    return found


def _fault(value: Fraction, kind: str) -> str:
    """What the value must be and is not."""
    if kind != "real" and value.numerator < (kind == "positive"):
        return "above 0" if kind == "positive" else "0 or more"
    return "a whole number" if kind == "whole" and value.denominator != 1 else ""


def _words(sheet: Sheet, column: int) -> list[str]:
    texts = [str(cells[column]) for _, cells in sheet.rows]
    words = {text: re.sub(r"[.,]0+$", "", text.strip().casefold()) for text in set(texts)}
    return [words[text] for text in texts]


def looks_like_flags(sheet: Sheet, column: int) -> bool:
    return set(_words(sheet, column)) <= _YES | _NO | _FAILED | _RUNNING


def flags(sheet: Sheet, column: int, yes_means: bool | None, life: bool = True) -> list[bool]:
    """Whether each row failed. A word such as "suspended" says so itself; 1 or yes is `yes_means`."""
    words = _words(sheet, column)
    used = dict.fromkeys(words)
    has_running = bool(_RUNNING & set(used))
    f_is_false = not has_running and ("t" in used or not life or yes_means is False)
    means = {}
    for word in used:
        row, cells = sheet.rows[words.index(word)]
        place = sheet.place(row, column)
        if is_blank(cells[column]):
            raise InputError(f"{place}: the cell is empty")
        if word in _YES | _NO or (word == "f" and f_is_false):
            if yes_means is None:
                raise InputError(
                    f"{place}: under this name, 1 may mean failed or censored; "
                    "name the column with --failed-column or --censored-column"
                )
            means[word] = (word in _YES) == yes_means
        elif life and word in _FAILED | _RUNNING:
            means[word] = word in _FAILED
        else:
            codes = "1/0, yes/no or true/false" + ", or F/S or failed/suspended" * life
            raise InputError(f"{place}: '{word[:40]}' is not a known code; use {codes}")
    return [means[word] for word in words]
