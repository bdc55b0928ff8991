"""Reading a document in order, to give each formula the definitions that are then in force."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from derive.errors import ReadError
from derive.notation.parser import Doubts
from derive.notation.statements import Condition
from derive.notation.tree import Node
from derive.verification import prose
from derive.verification.claim import Claim, Definition, Finding, Law
from derive.verification.clauses import Chain, Clauses, Side, clauses_of
from derive.verification.heads import (
    EXPECTATIONS,
    head_of,
    may_be_redefined,
    parsed,
    split_arguments,
    squared_head,
    stem,
)
from derive.verification.sources.display import Display

_MOST_CARRIED = 60
_MOST_FOR_A_NAME = 8


@dataclass(frozen=True)
class _Dated:
    item: Definition | Law
    section: int


def claims_of(
    displays: Sequence[Display], assume: Sequence[Condition], seconds: float
) -> Iterator[Claim | Finding]:
    """A claim for each formula, or at once the finding that it is unread."""
    context = _Context()
    previous, latest = None, list[Chain]()
    for display in displays:
        if display.standalone:
            context, latest = _Context(), []
        if display.before is not previous:
            context.enter(display)
        previous = display.before
        try:
            if display.problem:
                yield Finding("unread", display.problem, line=display.line)
                continue
            clauses = clauses_of(display.text)
        except ReadError as error:
            yield Finding("unread", error.reason, line=display.line)
            continue
        if (
            latest
            and clauses.chains
            and len(clauses.chains[0].sides[0].tokens) == 1
            and not display.before.strip(" \n.,")
        ):
            # It opens with a relation, and so carries on from the formula before it.
            clauses.chains[0] = replace(
                clauses.chains[0], sides=(latest[-1].sides[-1], *clauses.chains[0].sides[1:])
            )
        latest = clauses.chains
        yield context.claim(display, clauses, assume, seconds)


def _clauses_in(formulas: Iterable[str]) -> Iterator[Clauses]:
    """Inline formulas. Each is read after a dummy statement, so that a bare x > 0 is a condition."""
    for formula in formulas:
        clauses = clauses_of(rf"0 = 0; {formula}")
        yield replace(clauses, chains=clauses.chains[1:])


class _Context:
    def __init__(self) -> None:
        self._known: dict[str, dict[str, _Dated]] = {}
        self._times_defined = Counter[str]()
        self._hints: dict[str, Node] = {}
        self._section = 0

    def enter(self, display: Display) -> None:
        """Take in the words before a formula."""
        if display.section != self._section:
            self._section, self._hints = display.section, {}
        renamed = [(at, name, True) for at, name in prose.introduced_symbols(display.before)]
        formulas = [(at, text, False) for at, text in prose.positioned_formulas(display.before)]
        for at, text, is_name in sorted(renamed + formulas):
            if is_name:
                self._doubt(text.lstrip("\\"))
                continue
            for clauses in _clauses_in([text]):
                self._learn(clauses, display.line, prose.roles(display.before[at:]), inline=True)
        self._hint(
            c
            for f in _clauses_in(prose.described_as_formulas(display.before))
            for c in f.conditions
        )

    def claim(
        self, display: Display, clauses: Clauses, assume: Sequence[Condition], seconds: float
    ) -> Claim:
        lead, rest = prose.last_sentence(display.before), prose.rest_of_sentence(display.after)
        nearby = [
            f
            for text in (lead, rest)
            for f in (*prose.inline_formulas(text), *prose.described_as_formulas(text))
        ]
        for aside in _clauses_in(nearby):
            clauses.conditions += aside.conditions
        for aside in _clauses_in(prose.inline_formulas(rest)):
            clauses.settings += [chain for chain in aside.chains if chain.signs]
        clauses.restriction = clauses.restriction or prose.vague_restriction(lead, rest)
        # A formula may lean on what is defined beside it, but not on what it defines itself.
        beside = [*clauses.settings, *(clauses.chains if len(clauses.chains) > 1 else ())]
        self._learn(replace(clauses, chains=beside, settings=[]), display.line)
        nodes = [parsed(side) for chain in clauses.chains for side in chain.sides]
        carried = self._bearing_on([node for node in nodes if node])
        claim = Claim(
            clauses,
            display.line,
            stated=(*assume, *display.stated),
            inherited=display.inherited,
            hints=tuple(self._hints.values())[-_MOST_CARRIED:],
            definitions=tuple(item for item in carried if isinstance(item, Definition)),
            laws=tuple(item for item in carried if isinstance(item, Law)),
            lead=lead,
            standalone=display.standalone,
            put_as_identity=frozenset(x.name for c in display.stated for x in c.expr.free_symbols),
            seconds=seconds,
        )
        if len(clauses.chains) == 1:
            self._learn(replace(clauses, settings=[]), display.line, prose.roles(rest))
        return claim

    def _hint(self, conditions: Iterable[Node]) -> None:
        for node in conditions:
            names = sorted({part.text for part in node.walk() if part.kind == "name"})
            kind = "set" if node.args[-1].kind == "set" else ""
            self._hints[f"{names}{kind}"] = node

    def _doubt(self, name: str) -> None:
        for key in {name, name.lower()} & set(self._known):
            for spelling, dated in self._known[key].items():
                self._known[key][spelling] = replace(dated, item=replace(dated.item, sure=False))

    def _learn(
        self,
        clauses: Clauses,
        line: int,
        roles: tuple[tuple[str, str], ...] = (),
        inline: bool = False,
    ) -> None:
        self._hint(clauses.conditions)
        for chain in (*clauses.chains, *clauses.settings):
            if not chain.signs:
                continue
            for item in _laws(chain, line) or _definitions(chain, clauses, line):
                item = replace(item, roles=roles) if isinstance(item, Law) else item
                name = item.variable if isinstance(item, Law) else item.name
                spelling = f"~{item.given}" if isinstance(item, Law) else item.head.spelling()
                entries = self._known.setdefault(name, {})
                earlier = entries.pop(spelling, None)
                # A value in running text is often just an example.
                sure = item.sure and not (
                    inline and isinstance(item, Definition) and item.is_example
                )
                entries[spelling] = _Dated(replace(item, sure=sure), self._section)
                self._times_defined[f"{name} {spelling}"] += (
                    earlier is None or earlier.item.line != line
                )
                if len(entries) > _MOST_FOR_A_NAME:
                    del entries[next(iter(entries))]

    def _bearing_on(self, nodes: Sequence[Node]) -> list[Definition | Law]:
        """What is known of the names in these formulas, and of the names in that, and so on."""
        waiting, seen, found = list(nodes), set[str](), list[Definition | Law]()
        while waiting and len(found) < _MOST_CARRIED:
            names = {part.text for part in waiting.pop(0).walk() if part.kind == "name"}
            names |= {name.removesuffix("_prime").removesuffix("_prime") for name in names}
            for name in sorted(self._related(names) - seen):
                seen.add(name)
                for spelling, dated in self._known[name].items():
                    item = dated.item
                    unique = self._times_defined[f"{name} {spelling}"] == 1
                    lasting = unique and isinstance(item, Definition) and item.head.kind == "apply"
                    found.append(
                        replace(
                            item, sure=item.sure and (dated.section == self._section or lasting)
                        )
                    )
                    waiting += item.arguments if isinstance(item, Law) else item.bodies
        return found

    def _related(self, names: set[str]) -> set[str]:
        """The known names among these, with their indexed forms, and densities for an expectation."""
        stems = set(map(stem, names))
        wants_density = not stems.isdisjoint(("E", "Var", "V", "var", "P", "Pr", "SD"))
        letters = ("p", "f", "g", "q", "pi", "P", "Pr") if wants_density else ()
        return {
            name
            for name in self._known
            if name in names
            or stem(name) in letters
            or (stem(name) in stems and name[-2:-1] == "_" and name[-1].isalpha())
        }


def _laws(chain: Chain, line: int) -> list[Definition | Law]:
    """X ~ Gamma(a, b), also for X | θ and for X_1, ..., X_n."""
    law = parsed(chain.sides[1])
    if law is not None and law.kind == "name" and stem(law.text) == "t" and law.args:
        law = Node("apply", law.position, args=(Node("name", law.position, "t"), *law.args))
    if (
        chain.relations[0] not in (r"\sim", r"\in")
        or law is None
        or law.kind not in ("apply", "call")
    ):
        return []
    name, arguments = (
        (law.text, law.args) if law.kind == "call" else (law.args[0].text, law.args[1:])
    )
    tokens = chain.sides[0].tokens
    bar = next((i for i, t in enumerate(tokens) if t.text in ("|", r"\mid")), len(tokens) - 1)
    given = ",".join(token.text for token in tokens[bar + 1 : -1] if token.kind == "name")
    starts = [0, *(i + 1 for i in range(bar) if tokens[i].text == ",")]
    ends = [*(start - 1 for start in starts[1:]), bar]
    subjects = (
        parsed(Side(chain.sides[0].source, (*tokens[a:b], tokens[-1])))
        for a, b in zip(starts, ends, strict=True)
    )
    return [
        Law(s.text, given, name, tuple(arguments), line) for s in subjects if s and s.kind == "name"
    ]


def _definitions(chain: Chain, clauses: Clauses, line: int) -> list[Definition | Law]:
    """Of the chain's head, and of any further names that it gives the same thing: p(D) = L = ..."""
    rest = Chain(chain.sides[1:], chain.signs[1:])
    also = len(rest.sides) > 1 and head_of(chain) is not None and head_of(rest) is not None
    return _definition(chain, clauses, line) + (
        _definitions(rest, clauses, line) if also and not _is_expectation(rest) else []
    )


def _is_expectation(chain: Chain) -> bool:
    head = head_of(chain)
    return (
        head is not None and stem(head.args[0].text if head.kind == "apply" else "") in EXPECTATIONS
    )


def _definition(chain: Chain, clauses: Clauses, line: int) -> list[Definition | Law]:
    if (spread := squared_head(chain)) and (variance := parsed(chain.sides[1])):
        root = Node("root", variance.position, args=(variance, Node("number", 0, "2")))
        return [
            Definition(
                spread, (root,), line, sure=chain.relations == ["="] and not clauses.restriction
            )
        ]
    head, first = head_of(chain), parsed(chain.sides[0])
    borrowed = head is None and first is not None and may_be_redefined(first)
    head = first if borrowed else head or _solved_for(chain)
    if head is None:
        return []
    bodies: list[Node] = []
    sure = not borrowed and not clauses.restriction and not clauses.implies
    proportional = False
    if head.kind == "solved":
        return [Definition(head.args[0], head.args[1:], line, sure=False)]
    for sign, side in zip(chain.relations, chain.sides[1:], strict=True):
        if sign not in ("=", ":=", r"\equiv", r"\propto") or (
            sign == r"\propto" and bodies and not proportional
        ):
            break
        proportional = proportional or sign == r"\propto"
        doubts = Doubts()
        try:
            bodies.append(side.parse(doubts))
        except ReadError:
            continue
        sure = sure and not doubts.found
    if head.kind == "apply" and any(arg.kind == "number" for arg in split_arguments(head)[0]):
        return []
    return [Definition(head, tuple(bodies), line, tuple(clauses.conditions), proportional, sure)]


def _solved_for(chain: Chain) -> Node | None:
    """p + q = 1 as a definition of q, good only for confirming."""
    left, right = (parsed(side) for side in chain.sides[:2])
    if (
        chain.relations != ["="]
        or not left
        or not right
        or left.kind != "add"
        or left.args[-1].kind != "name"
    ):
        return None
    *others, last = left.args
    if any(node.mentions(last.text) for node in (*others, right)):
        return None
    negated = (Node("negate", node.position, args=(node,)) for node in others)
    return Node(
        "solved", left.position, args=(last, Node("add", right.position, args=(right, *negated)))
    )
