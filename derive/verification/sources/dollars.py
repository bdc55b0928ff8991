"""Markdown, or any text whose formulas stand between $$ signs."""

import re
from bisect import bisect_right

from derive.verification.sources import macros, rows
from derive.verification.sources.display import DIRECTIVE, Directives, Display

_EVENT = re.compile(
    r"^ {0,3}(?P<fence>```+|~~~+)[ \t]*(?P<language>\w*)[^\n]*\n(?P<fenced>.*?)(?:^ {0,3}(?P=fence)|\Z)"
    r"|(?P<comment><!--.*?-->|^[ \t]*%[ \t]*derive:[^\n]*)|`[^`\n]+`|\\\$"
    r"|\$\$(?P<dollars>(?:(?!\n[ \t]*\n[^\n$]*[a-z]{3} [a-z]{3}).)*?)\$\$|(?P<unclosed>\$\$)"
    r"|^[ \t]*\\\[(?P<brackets>.{1,20000}?)\\\]"
    r"|^[ \t]*(?P<environment>\\begin\{(?P<name>equation|align|gather|multline)\*?\}"
    r".{1,20000}?\\end\{(?P=name)\*?\})",
    re.DOTALL | re.MULTILINE,
)
_HEADING = re.compile(r"^(#{1,2} |CHAPTER |APPENDIX|\d+\.? +[A-Z])", re.MULTILINE)
_NUMBER = r"\(([A-Z]?\.?\d+(?:\.\d+)*[a-z]?)\)"
_LEADER = r"(?:\\q?quad|\\[lc]?dots|\.\.\.|…|\\[,; ]|[\s&])*"
_TAG = re.compile(r"\\(?:tag|label|eqno)\*?\s*\{\(?([^{}]*?)\)?\}")
_NUMBER_ALONE = re.compile(rf"{_LEADER}{_NUMBER}\s*\.?\s*")
_NUMBER_BELOW = re.compile(rf"[\s.,;]{{0,20}}{_NUMBER}\.?[ \t]*(?:\n|\Z)")
# Inside a formula, a number in brackets is its label only if something sets it apart.
_NUMBER_INSIDE = re.compile(
    rf"(?:\\q?quad|\\[lc]?dots|\.\.\.|\\end\{{\w+\}}|[.,;](?=\s))(?P<label>\s*{_NUMBER}\s*\.?)"
    r"(?=\s*(?:\\end\{(?:aligned|split)\})?\s*$)"
)


def read_dollars(name: str, text: str) -> list[Display]:
    starts = [0, *(match.end() for match in re.finditer("\n", text))]
    displays: list[Display] = []
    directives, defined = Directives(), macros.Macros()
    prose, at, section = "", 0, 0
    for match in _EVENT.finditer(text):
        prose += text[at : match.start()] if match.start() >= at else ""
        at = max(at, match.end())
        group = next(
            (g for g in ("dollars", "brackets", "environment") if match[g] is not None), None
        )
        group = "fenced" if match["language"] == "math" else group
        line = bisect_right(starts, match.start(group or 0))
        if match["comment"]:
            directives.read(match[0], f"{name}, line {line}")
        elif match["unclosed"]:
            displays.append(
                Display("$$", name, line, f"line {line}", problem="this formula is never closed")
            )
        if group is None:
            continue
        body = _without_definitions(match[group], defined)
        for comment in re.finditer(r"(?<!\\)%.*", body):
            if DIRECTIVE.search(comment[0]):
                directives.read(comment[0], f"{name}, line {line}")
                body = body.replace(comment[0], "")
        line += body.count("\n", 0, len(body) - len(body.lstrip()))
        body, number = _take_number(body.strip())
        if not number and (below := _NUMBER_BELOW.match(text, at)):
            number, at = below[1], below.end()
        adjacent = bool(displays) and not prose.strip(" \t\n.,;") and not displays[-1].id
        if body and adjacent and rows.starts_with_relation(body):
            last = displays[-1]
            last.latex += "\n" * max(1, line - last.line - last.latex.count("\n")) + body
        elif body:
            prose = _without_definitions(prose, defined)
            section += len(_HEADING.findall(prose))
            displays.append(Display(body, name, line, before=prose, section=section))
            directives.apply_to(displays[-1:])
            for earlier in displays[-2:-1]:
                earlier.after = prose
        if body:
            _expand(displays[-1], defined)
            prose = ""
        _number_group(displays, number)
    for display in displays[-1:]:
        display.after = prose + text[at:]
    for display in displays:
        display.id = display.id or f"line {display.line}"
    return displays


def _without_definitions(text: str, defined: macros.Macros) -> str:
    while match := macros.DEFINITION.search(text):
        end = defined.define(text, match)
        text = text[: match.start()] + "\n" * text.count("\n", match.start(), end) + text[end:]
    return text


def _expand(display: Display, defined: macros.Macros) -> None:
    try:
        display.expanded = defined.expand(display.latex)
    except macros.Runaway as error:
        display.problem = str(error)


def _take_number(body: str) -> tuple[str, str]:
    if tags := _TAG.findall(body):
        return _TAG.sub("", body).strip(), tags[-1]
    if len(body) < 80 and (alone := _NUMBER_ALONE.fullmatch(body)):
        return "", alone[1]
    if inside := _NUMBER_INSIDE.search(body, max(0, len(body) - 80)):
        head = re.sub(
            r"(?:\\q?quad|\\[lc]?dots|\.\.\.|[\s&]|\\\\){1,12}$", "", body[: inside.start("label")]
        )
        return f"{head} {body[inside.end() :]}".strip(), inside[2]
    return body, ""


def _number_group(displays: list[Display], number: str) -> None:
    """A number also belongs to the unnumbered formulas stacked directly above it."""
    for display in reversed(displays if number else ()):
        if display.id:
            break
        display.id = number
        if display.before.strip(" \t\n.,;"):
            break
