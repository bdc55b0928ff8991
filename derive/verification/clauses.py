"""A displayed formula cut into chains (a = b = c) and the side conditions that go with them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from derive.errors import ReadError
from derive.notation.parser import RELATIONS, Doubts, Parser
from derive.notation.tokens import Token, tokenise
from derive.notation.tree import Node

_LINKS = (*RELATIONS, ":=", r"\to")
_ORDER = {"<", ">", "<=", ">=", "!=", r"\in"}
_OPENERS = ("(", "[", "{", r"\{", "(|", r"\lfloor", r"\lceil")
_CLOSERS = (")", "]", "}", r"\}", "|)", r"\rfloor", r"\rceil")
_OPERATORS = ("+", "-", "*", "/", r"\pm")
_LAYOUT = {
    "aligned",
    "split",
    "gathered",
    "align",
    "gather",
    "equation",
    "multline",
    "alignedat",
    "eqnarray",
}
_RESTRICTING = re.compile(
    r"\b(for|if|when|whenever|where|with|provided|given|unless|as|at|on|s\.t)\b", re.I
)
_CONNECTING = re.compile(
    r"\b(for|all|any|every|each|if|when|whenever|where|with|provided|that|and|is|are|an?)\b|[\s,.;:()]",
    re.I,
)
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_REWRITES = [
    (r"\\(?:overset|stackrel)\s*\{\s*(?:\\\w+\s*\{\s*)?(?:def|\\Delta)[\s.}]*\{?=\}?", ":="),
    (r"\\(?:overset|stackrel)\s*\{\s*(?:\\\w+\s*\{\s*)?[dD!?][\s}]*\{?=\}?", r"\\to"),
    (
        rf"\\(?:overset|stackrel|underset)\s*{_GROUP}\s*\{{?\s*([=<>]|\\(?:sim|leq?|geq?|approx|propto)\b)\s*\}}?",
        r"\1",
    ),
    (rf"\\(?:underbrace|overbrace)\s*({_GROUP})\s*[_^]\s*(?:{_GROUP}|\w)", r"\1"),
    (
        rf"\\(?:text)?color\s*{_GROUP}|\\(?:short)?intertext\s*{_GROUP}|\\(?:boxed|qedhere|ensuremath|lefteqn)\b",
        "",
    ),
    (r"\\\\\*?\s*\[[-\d.]+\w+\]", r"\\\\"),
    (r"(?<![\w})\]])\{\}(?!\s*[_^])|(?<=[\w})\]])\s*\{\}(?=\s*[-+=&])", ""),
    (
        r"\\chi\s*\^\s*\{?2\}?\s*(?:_\s*(\w|\\\w+|\{[^{}]*\})|(?=\())",
        lambda m: r"\mathrm{chisq}" + (f"({m[1]})" if m[1] else ""),
    ),
    (
        r"\\(?:text|mathrm|operatorname)\{(Inv|Inverse|Log|log|Neg|Negative)[- ](\w+)\}",
        r"\\mathrm{\1\2}",
    ),
]


@dataclass(frozen=True)
class Side:
    """One member of a chain. It is parsed afresh for each way of reading it."""

    source: str
    tokens: tuple[Token, ...]

    def parse(self, doubts: Doubts | None = None) -> Node:
        parser = Parser(self.source, self.tokens, doubts)
        node = parser.expression()
        parser.finish()
        return node

    @property
    def text(self) -> str:
        written = self.source[self.tokens[0].position : self.tokens[-1].position]
        return " ".join(re.sub(r"(\\\\|&|\\q?quad|\\nonumber|\s)+$", "", written).split())


@dataclass(frozen=True)
class Chain:
    sides: tuple[Side, ...]
    signs: tuple[Token, ...]

    @property
    def relations(self) -> list[str]:
        return [sign.text for sign in self.signs]


@dataclass
class Clauses:
    chains: list[Chain] = field(default_factory=list)
    conditions: list[Node] = field(default_factory=list)
    settings: list[Chain] = field(default_factory=list)
    """Equations that fix the case, as after "where" or "for"."""
    restriction: str = ""
    """A side condition that could not be understood, under which alone the formula may hold."""
    implies: bool = False
    """Whether one statement is said to follow from another, so that none need be an identity."""


@dataclass
class _Segment:
    tokens: list[Token]
    words: str
    end: int = 0

    def has(self, *signs: str) -> bool:
        return any(
            token.text in signs
            for token, depth in _depths(self.tokens)
            if depth == 0 and token.kind == "sign"
        )


def clauses_of(latex: str) -> Clauses:
    """Raises ReadError only for a formula that is too long; other errors wait in its sides."""
    source = _rewritten(latex) if len(latex) < 50_000 else latex
    tokens = [
        t
        for t in tokenise(source, True, typeset=True)[:-1]
        if not (t.kind in ("begin", "end") and t.text in _LAYOUT)
    ]
    found = Clauses(implies=any(token.text == "=>" for token in tokens))
    segments = _segments(_joined_rows(tokens), len(source))
    statements: list[_Segment] = []
    restricted = False
    for index, segment in enumerate(segments):
        restricted = restricted or bool(_RESTRICTING.search(segment.words))
        others = bool(statements) or any(
            not _is_bound(s, source) for s in segments[index + 1 :] if s.tokens
        )
        if not segment.tokens:
            _describe(segment, segments[index - 1] if index else None, found)
        elif segment.tokens[0].text in _LINKS and statements:
            statements[-1].tokens += segment.tokens
            statements[-1].end, restricted = segment.end, False
        elif others and (conditions := _conditions(segment, source, restricted)):
            found.conditions += conditions
        elif (
            statements
            and restricted
            and segment.has("=", ":=", r"\sim")
            and not segment.has(r"\dots")
        ):
            found.settings.append(_chain(segment, source))
        elif (
            segment.has(*_LINKS)
            and not (statements and (restricted or (segment.has(r"\dots") and segment.has(","))))
        ) or (not statements and not others):
            statements.append(segment)
        elif not _is_described(segment, segments[index + 1 : index + 2]):
            found.restriction = source[segment.tokens[0].position : segment.end].strip()
        if (segment.tokens and restricted and _CONNECTING.sub("", segment.words)) or (
            segment.tokens and re.search("integer|real|positive", segment.words)
        ):
            _describe(_Segment([], segment.words), segments[index - 1] if index else None, found)
    found.chains = [_chain(segment, source) for segment in statements]
    return found


def _rewritten(latex: str) -> str:
    """Decoration removed, with each line break kept."""
    for pattern, replacement in _REWRITES:

        def rewrite(match: re.Match[str], replacement: object = replacement) -> str:
            new = replacement(match) if callable(replacement) else match.expand(str(replacement))
            return new + " " + "\n" * (match[0].count("\n") - new.count("\n"))

        latex = re.sub(pattern, rewrite, latex)
    return latex


def _depths(tokens: Sequence[Token]) -> Iterator[tuple[Token, int]]:
    depth = 0
    for token in tokens:
        depth -= depth > 0 and (
            token.kind == "end" or (token.kind == "sign" and token.text in _CLOSERS)
        )
        yield token, depth
        depth += token.kind == "begin" or (token.kind == "sign" and token.text in _OPENERS)


def _joined_rows(tokens: list[Token]) -> list[Token]:
    """Alignment marks dropped; a new row or column that starts a new statement becomes a semicolon."""
    kept: list[Token] = []
    environments, marks, pending = 0, 0, None
    depths = [depth for _, depth in _depths(tokens)]
    for index, token in enumerate(tokens):
        environments += (token.kind == "begin") - (token.kind == "end")
        if token.kind == "sign" and token.text in ("&", "\\\\") and not environments:
            marks = 0 if token.text != "&" else marks + 1
            pending = token if token.text != "&" or marks % 2 == 0 else pending
            continue
        if pending and kept and not depths[index]:
            midway = kept[-1].text in (*_LINKS, *_OPERATORS) or token.text in (
                *_LINKS,
                "*",
                "/",
                "+",
            )
            if not midway and (token.kind == "text" or _row_has_link(tokens, depths, index)):
                kept.append(Token("sign", ";", pending.position))
        # A product sign may be repeated on both sides of a break.
        if not (pending and kept and token.text == kept[-1].text and token.text in ("*", "+", "=")):
            follows_break = pending or (index and tokens[index - 1].text == "&")
            kept.append(
                Token(token.kind, token.text, token.position, 1)
                if follows_break and token.gap
                else token
            )
        pending = None
    return kept


def _row_has_link(tokens: list[Token], depths: list[int], start: int) -> bool:
    for token, depth in zip(tokens[start:], depths[start:], strict=True):
        if depth == 0 and token.kind == "sign" and token.text in (*_LINKS, "\\\\"):
            return token.text != "\\\\"
    return False


def _segments(tokens: list[Token], length: int) -> list[_Segment]:
    segments = [_Segment([], "")]

    def cut(position: int, words: str = "") -> None:
        if segments[-1].tokens:
            segments[-1].end = position
            segments.append(_Segment([], ""))
        segments[-1].words += " " + words

    for index, (token, depth) in enumerate(_depths(tokens)):
        current = segments[-1].tokens
        midway = (
            bool(current)
            and current[-1].kind == "sign"
            and current[-1].text in (*_LINKS, *_OPERATORS, "^", "_")
        )
        following = tokens[index + 1] if index + 1 < len(tokens) else None
        if depth:
            current.append(token)
        elif (
            token.kind == "text"
            and not midway
            and not (following and following.text in _LINKS and not current and len(segments) == 1)
        ):
            cut(token.position, token.text)
        elif token.kind == "sign" and token.text in (";", "=>", ":", r"\forall", "and"):
            cut(token.position, "for all" if token.text == r"\forall" else "")
        elif (
            token.text in (",", ".")
            and token.kind == "sign"
            and _ends_clause(segments[-1], token, following, tokens[index + 2 : index + 3])
        ):
            cut(token.position)
        else:
            if token.gap > 1 and not midway and token.text not in (*_LINKS, *_OPERATORS, "d", ","):
                cut(token.position)
            segments[-1].tokens.append(token)
    segments[-1].end = length
    return [segment for segment in segments if segment.tokens or segment.words.strip()]


def _ends_clause(
    segment: _Segment, mark: Token, following: Token | None, then: list[Token]
) -> bool:
    """A comma ends a clause unless it is inside a list, as in a, b > 0 or k = 0, 1, ..., n."""
    if following is None or following.gap > 1 or following.kind == "text" or not segment.tokens:
        return True
    if mark.text == ".":
        return following.text in _LINKS
    if not segment.has(*_LINKS):
        return len(segment.tokens) > 12
    listing = segment.tokens[-1].text == r"\dots" or following.text == r"\dots"
    counting = (
        following.kind == "number"
        and segment.has("=")
        and (not then or then[0].text in (",", ";", ".", r"\dots"))
    )
    stepping = (
        segment.has("=") and len(segment.tokens) == 3 and following.text == segment.tokens[-1].text
    )
    return not (listing or counting or stepping) or (
        listing and bool(then) and then[0].text in _LINKS
    )


def _chain(segment: _Segment, source: str) -> Chain:
    sides, signs, tokens = [], [], list[Token]()
    for token, depth in _depths(segment.tokens):
        if depth == 0 and token.kind == "sign" and token.text in _LINKS:
            sides.append(Side(source, (*tokens, Token("stop", "", token.position))))
            signs.append(token)
            tokens = []
        else:
            tokens.append(token)
    sides.append(Side(source, (*tokens, Token("stop", "", segment.end))))
    return Chain(tuple(sides), tuple(signs))


def _is_bound(segment: _Segment, source: str) -> bool:
    return bool(_conditions(segment, source, restricted=False))


def _conditions(segment: _Segment, source: str, restricted: bool) -> list[Node]:
    """The segment as inequalities and memberships, if it is a side condition and not a statement."""
    tokens = segment.tokens
    if (
        tokens[0].text == "("
        and tokens[-1].text == ")"
        and all(depth for _, depth in list(_depths(tokens))[1:-1])
    ):
        inner = _segments(tokens[1:-1], tokens[-1].position)
        parts = [_conditions(part, source, restricted) for part in inner if part.tokens]
        return [node for part in parts for node in part] if all(parts) else []
    parser = Parser(source, [*tokens, Token("stop", "", segment.end)])
    try:
        items = [parser.relation()]
        while parser.accept(",") and parser.token.kind != "stop":
            items.append(parser.relation())
        parser.finish()
    except ReadError:
        return []
    index = next((i for i, item in enumerate(items) if item.kind == "relation"), None)
    if index is None:
        return []
    subjects, relation, rest = items[:index], items[index], items[index + 1 :]
    subjects.append(relation.args[0])
    if relation.text == "=" and rest and subjects[-1].kind == "name":
        listed = Node("tuple", relation.position, r"\{\}", (relation.args[1], *rest))
        return [Node("relation", s.position, r"\in", (s, listed)) for s in subjects]
    simple = all(_is_simple(arg) for arg in relation.args)
    if rest or not set(relation.text.split()) <= _ORDER or not (simple or restricted):
        return []
    return [Node("relation", s.position, relation.text, (s, *relation.args[1:])) for s in subjects]


def _is_simple(node: Node) -> bool:
    """As small as the operands of a side condition are."""
    parts = list(node.walk())
    plain = all(
        p.kind not in ("apply", "integral", "sum", "product", "limit", "power", "root")
        for p in parts
    )
    return (
        plain
        and all(p.text == "abs" for p in parts if p.kind == "call")
        and (len(parts) <= 7 or node.kind == "tuple")
    )


def _is_described(segment: _Segment, following: Sequence[_Segment]) -> bool:
    """A bare symbol, as in "for all x" or before the words "an integer"."""
    return all(
        token.kind in ("name", "number") or token.text in (",", "_", "(", ")")
        for token in segment.tokens
    )


def _describe(words: _Segment, subject: _Segment | None, found: Clauses) -> None:
    """Words after a symbol: "n a positive integer". Any that restrict in another way are flagged."""
    rest = _CONNECTING.sub(" ", words.words).lower().split()
    names = [t for t in (subject.tokens if subject else ()) if t.kind == "name"]
    about_symbols = subject is not None and len(names) == (len(subject.tokens) + 1) // 2
    if (
        about_symbols
        and rest
        and set(rest) <= {"positive", "integer", "integers", "real", "nonnegative", "non-negative"}
    ):
        for name in names:
            node, zero = Node("name", name.position, name.text), Node("number", name.position, "0")
            for word in rest:
                sign = {"positive": ">", "nonnegative": ">=", "non-negative": ">="}.get(
                    word, r"\in"
                )
                other = (
                    zero
                    if sign != r"\in"
                    else Node("set", name.position, "R" if word == "real" else "Z")
                )
                found.conditions.append(Node("relation", name.position, sign, (node, other)))
    elif rest and (about_symbols or _RESTRICTING.search(words.words)):
        found.restriction = words.words.strip()
