"""The separate formulas among the rows of align, gather and their kin."""

import re
from itertools import pairwise

_STRUCTURE = re.compile(r"\\begin\b|\\end\b|\\\\(?:\*?\s*\[[^\]]*\])?|\\.|[{}]", re.DOTALL)
_SILENT = re.compile(
    r"\\(?:label|tag\*?|intertext|shortintertext|hspace|phantom)\s*\{(?:[^{}]|\{[^{}]*\})*\}"
    r"|\\(?:nonumber|notag|q?quad|lefteqn|[,;! ])|[&\s~]|\{\}"
)
RELATION = (
    r"[=<>]|:=|\\(?:leq?|geq?|leqslant|geqslant|neq?|approx|simeq|propto|equiv|sim|overset|stackrel)"
    r"(?![A-Za-z])"
)
_OPERATOR = r"[-+/]|\\(?:times|cdot|pm)(?![A-Za-z])"
_STARTS_MIDWAY = re.compile(rf"(?:\\left\.)?(?:{RELATION}|{_OPERATOR})")
_ENDS_MIDWAY = re.compile(rf"(?:{RELATION}|{_OPERATOR}|[(\[])(?:\\right\.)?$")


def row_spans(body: str) -> list[tuple[int, int]]:
    """Start and end of each row, not counting the rows of a matrix or of cases."""
    depth, cuts = 0, [0]
    for match in _STRUCTURE.finditer(body):
        depth += (match[0] in ("{", r"\begin")) - (match[0] in ("}", r"\end"))
        if depth == 0 and match[0].startswith("\\\\"):
            cuts.append(match.end())
    return list(pairwise([*cuts, len(body)]))


def _bare(row: str) -> str:
    return _SILENT.sub(" ", re.sub(r"\\\\(\*?\s*\[[^\]]*\])?\s*$", "", row)).strip()


def _has_relation(text: str) -> bool:
    while (flat := re.sub(r"\{[^{}]*\}", "", text)) != text and len(text) < 5000:
        text = flat
    return re.search(RELATION, text) is not None


def continues(earlier: str, row: str) -> bool:
    """Whether a row carries on the formula above it."""
    above, text = _bare(earlier), _bare(row)
    if not (above and text) or _ENDS_MIDWAY.search(above) or not _has_relation(above):
        return True
    if text.startswith("-") and _has_relation(text) and not row.lstrip().startswith("&"):
        return False
    return bool(_STARTS_MIDWAY.match(text)) or not _has_relation(text)


def starts_with_relation(text: str) -> bool:
    return (
        re.match(RELATION, _bare(re.sub(r"^\s*\\begin\{(aligned|split)\}", "", text))) is not None
    )


def formula_spans(body: str) -> list[list[tuple[int, int]]]:
    """The rows, grouped into formulas."""
    groups: list[list[tuple[int, int]]] = []
    for start, end in row_spans(body):
        if groups and continues(body[groups[-1][0][0] : start], body[start:end]):
            groups[-1].append((start, end))
        else:
            groups.append([(start, end)])
    return groups
