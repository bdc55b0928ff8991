"""The author's own macros: read from their definitions, and written out with limits."""

import re
from dataclasses import dataclass

from derive.notation.tokens import MOST_CHARACTERS

MOST_EXPANSIONS = 2000
DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand|providecommand|DeclareRobustCommand|DeclareMathOperator"
    r"|DeclarePairedDelimiter|[gex]?def|let)(?![A-Za-z])\*?"
)
_NAME = re.compile(r"\\[A-Za-z]+|\\.", re.DOTALL)
_BRACKETED = re.compile(r"\s*\[([^\]]*)\]")
_SPACE = re.compile(r"\s*")


class Runaway(Exception):
    """A macro that cannot be written out."""


@dataclass(frozen=True)
class Macro:
    body: str
    count: int = 0
    default: str | None = None


def group(text: str, start: int) -> tuple[str, int]:
    """One argument as TeX takes it, a braced group or a single token, and where it ends."""
    space = _SPACE.match(text, start)
    at = space.end() if space else start
    if text[at : at + 1] != "{":
        token = _NAME.match(text, at)
        end = token.end() if token else min(at + 1, len(text))
        return text[at:end], end
    depth = 0
    for match in re.compile(r"\\.|[{}]", re.DOTALL).finditer(text, at):
        depth += (match[0] == "{") - (match[0] == "}")
        if depth == 0:
            return text[at + 1 : match.start()], match.end()
    return text[at + 1 :], len(text)


class Macros:
    def __init__(self) -> None:
        self.known: dict[str, Macro] = {}

    def define(self, text: str, command: re.Match[str]) -> int:
        """Read the definition that `command` starts, and return where it ends."""
        name, at = group(text, command.end())
        name, kind = name.strip(), command[0].rstrip("*")
        count, default = 0, None
        if kind.endswith("def"):
            parameters = re.compile(r"(\s*#\d)*").match(text, at)
            count, at = (parameters[0].count("#"), parameters.end()) if parameters else (0, at)
        elif kind == r"\let":
            at += len(text[at : at + 3]) - len(text[at : at + 3].lstrip(" ="))
        elif (given := _BRACKETED.match(text, at)) and given[1].strip().isdecimal():
            count, at = min(9, int(given[1][:2])), given.end()
            if optional := _BRACKETED.match(text, at):
                default, at = optional[1], optional.end()
        body, at = group(text, at)
        if kind == r"\DeclareMathOperator":
            body = rf"\operatorname{{{body}}}"
        elif kind == r"\DeclarePairedDelimiter":
            closer, at = group(text, at)
            body, count = rf"\left{body} #1 \right{closer}", 1
        if not (kind == r"\providecommand" and name in self.known):
            macro = Macro(" ".join(body.split()), count, default)
            self.known[name] = self.known.get(body, macro) if kind == r"\let" else macro
        return at

    def expand(self, text: str) -> str:
        """Line breaks stay where they were, so that a place can still be named."""
        at = 0
        for _ in range(MOST_EXPANSIONS):
            match = next((m for m in _NAME.finditer(text, at) if m[0] in self.known), None)
            if match is None:
                return text
            body, end = self._call(self.known[match[0]], text, match.end())
            lost = text.count("\n", match.start(), end) - body.count("\n")
            # TeX takes a macro after ^ or _ whole only if it is braced, but authors mean it whole.
            if text[: match.start()].endswith(("^", "_")):
                body = f"{{{body}}}"
            text, at = f"{text[: match.start()]}{body} " + "\n" * lost + text[end:], match.start()
            if len(text) > 2 * MOST_CHARACTERS:
                break
        raise Runaway(f"the macro {match[0] if match else ''} calls itself, or grows too long")

    @staticmethod
    def _call(macro: Macro, text: str, at: int) -> tuple[str, int]:
        arguments = []
        at += macro.count > 0 and text[at : at + 1] == "*"
        if macro.default is not None:
            given = _BRACKETED.match(text, at)
            arguments.append(given[1] if given else macro.default)
            at = given.end() if given else at
        while len(arguments) < macro.count:
            argument, at = group(text, at)
            arguments.append(argument)

        def argument_for(mark: re.Match[str]) -> str:
            index = int(mark[1]) - 1
            return f" {arguments[index]} " if 0 <= index < len(arguments) else ""

        return re.sub(r"#(\d)", argument_for, macro.body), at
