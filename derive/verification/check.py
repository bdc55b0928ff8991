"""A whole formula, chain by chain and link by link. This is what a worker process runs."""

import time
from collections.abc import Iterator
from dataclasses import replace

from derive.errors import ReadError
from derive.notation.tree import Node
from derive.verification.claim import Claim, Definition, Finding
from derive.verification.clauses import Chain
from derive.verification.heads import (
    EXPECTATIONS,
    PROBABILITIES,
    head_of,
    may_be_redefined,
    parsed,
    split_arguments,
    squared_head,
    stem,
)
from derive.verification.links import PASSES, check_link
from derive.verification.mass import check_mass
from derive.verification.side_conditions import understood

# Leaves time to finish the point in hand and to report.
_SHARE_OF_TIME = 0.8
_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}


def check(claim: Claim) -> list[Finding]:
    deadline = time.monotonic() + _SHARE_OF_TIME * claim.seconds
    chains = claim.clauses.chains
    if not chains:
        return [Finding("unread", "it holds no formula", line=claim.line)]
    source = chains[0].sides[0].source
    if not claim.clauses.restriction and not all(
        understood(node, source) for node in claim.clauses.conditions
    ):
        claim = replace(claim, clauses=replace(claim.clauses, restriction="on a set or a vector"))
    return [finding for chain in chains for finding in _check_chain(claim, chain, deadline)]


def _line(claim: Claim, source: str, position: int) -> int:
    return claim.line + source.count("\n", 0, position)


def _unread(claim: Claim, error: ReadError, latex: str) -> Finding:
    near = " ".join(error.source[error.position : error.position + 24].split())
    place = f"at '{near}'" if near else "at its end"
    return Finding(
        "unread",
        f"{error.reason}, {place}",
        line=_line(claim, error.source, error.position),
        latex=latex,
    )


def _check_chain(claim: Claim, chain: Chain, deadline: float) -> Iterator[Finding]:
    if not chain.signs:
        try:
            chain.sides[0].parse()
            yield Finding(
                "undecided",
                "an expression, which claims nothing",
                line=claim.line,
                latex=chain.sides[0].text,
            )
        except ReadError as error:
            yield _unread(claim, error, chain.sides[0].text)
        return
    heads = _heads(chain)
    spread = squared_head(chain)
    own = [d for d in claim.definitions if spread and d.name == spread.text]
    claim = replace(claim, definitions=tuple(d for d in claim.definitions if d not in own))
    claim = replace(
        claim, definitions=tuple(d for d in claim.definitions if not _is_outdated(d, claim, heads))
    )
    for index, sign in enumerate(chain.signs):
        sides = chain.sides[index], chain.sides[index + 1]
        latex = f"{sides[0].text} {_SIGNS.get(sign.text, sign.text)} {sides[1].text}".strip()
        try:
            finding = _check_one(claim, chain, index, heads, deadline)
            yield replace(finding, line=_line(claim, sides[1].source, sign.position), latex=latex)
        except ReadError as error:
            yield _unread(claim, error, latex)


def _heads(chain: Chain) -> list[Node]:
    """The names that the chain opens with, as in p(D | λ) = L(λ) = ..."""
    head = head_of(chain) if chain.signs else None
    return [] if head is None else [head, *_heads(Chain(chain.sides[1:], chain.signs[1:]))]


def _is_outdated(definition: Definition, claim: Claim, heads: list[Node]) -> bool:
    """A formula leans neither on itself nor on the earlier meaning of what it defines anew."""
    spelling = definition.head.spelling()
    if definition.line == claim.line:
        return any(spelling == head.spelling() for head in heads)
    return bool(heads) and spelling == heads[0].spelling() and not _is_derived(claim, heads[0])


def _check_one(
    claim: Claim, chain: Chain, index: int, heads: list[Node], deadline: float
) -> Finding:
    sides, relation = (chain.sides[index], chain.sides[index + 1]), chain.relations[index]
    if index == 0 and relation in (r"\sim", r"\in") and _names_a_distribution(parsed(sides[1])):
        return Finding("definition", "names a distribution")
    if len(sides[0].tokens) == 1:
        sides[1].parse()
        return Finding("undecided", "it continues a formula that was not found")
    first, second = (side.parse() for side in sides)
    if index == 0 and (spread := squared_head(chain)):
        return Finding("definition", f"defines {spread.text}")
    if _only_bounds(chain):
        return Finding("definition", "states a range")

    def checked() -> Finding:
        return check_link(claim, sides, relation, heads[0] if heads else None, index == 0, deadline)

    if index >= len(heads):
        finding = checked()
        borrowed = (
            index == 0 and may_be_redefined(first) and not claim.standalone and not _is_named(claim)
        )
        if borrowed and finding.verdict not in PASSES and not second.mentions(first.args[0].text):
            return Finding(
                "definition",
                f"taken as the author's own {first.args[0].text}; it is not the usual one",
            )
        is_named = second.kind == "name" and relation == "=" and not first.mentions(second.text)
        return (
            Finding("definition", f"defines {second.text}")
            if is_named and finding.untested
            else finding
        )
    head = heads[index]
    is_known = index > 0 and any(d.head.spelling() == head.spelling() for d in claim.definitions)
    if _is_derived(claim, head) or is_known:
        finding = checked()
        is_constant = head.text in ("pi", "e")
        may_be_new = is_known or finding.untested or (is_constant and not _is_close(claim, finding))
        if finding.verdict in PASSES or not may_be_new:
            return finding
    name = (head.args[0] if head.kind == "apply" else head).text
    mass = check_mass(claim, chain, head, deadline) if index == 0 else None
    return mass or Finding("definition", f"defines {name}")


def _is_derived(claim: Claim, head: Node) -> bool:
    """Whether what looks like the head of a definition already has a value: π, E[X], f'(x), f(0)."""
    if head.kind == "name":
        return head.text in ("pi", "e") or (stem(head.text) == "H" and claim.standalone)
    name, (arguments, _) = head.args[0].text, split_arguments(head)
    others = [d for d in claim.definitions if d.head.spelling() != head.spelling()]
    if stem(name) in (*EXPECTATIONS, *PROBABILITIES, "Cov") and (
        stem(name) not in PROBABILITIES or arguments[0].kind == "relation"
    ):
        return bool(claim.laws or others)
    plain = name.removesuffix("_prime").removesuffix("_prime")
    special = any(a.kind != "name" for a in arguments)
    known = any(d.name == plain and d.head.kind == "apply" for d in others)
    return (known and (special or plain != name)) or (
        claim.standalone
        and not known
        and len(head.args[0].args) == 1
        and stem(name) in ("I", "J", "K", "B", "Li", "E")
    )


def _is_close(claim: Claim, finding: Finding) -> bool:
    """π = 3.15 is a wrong value; π = 0.3 names a probability."""
    example = finding.counterexample
    if not (example and example.left and example.right) or example.at:
        return False
    return claim.standalone or abs(float(example.right) / float(example.left) - 1) < 0.05


def _is_named(claim: Claim) -> bool:
    return any(
        word in claim.lead.lower() for word in ("digamma", "standard normal", "riemann")
    ) or bool(claim.put_as_identity)


def _names_a_distribution(node: Node | None) -> bool:
    return node is not None and (
        node.kind in ("apply", "call", "name")
        or (node.kind == "multiply" and all(part.kind in ("name", "apply") for part in node.args))
    )


def _only_bounds(chain: Chain) -> bool:
    """0 < θ < ∞"""
    nodes = [parsed(side) for side in chain.sides]
    plain = all(
        node
        and node.kind in ("name", "number", "infinity", "set", "tuple", "negate")
        and (node.kind != "negate" or not node.args[0].args)
        for node in nodes
    )
    named = any(node and node.kind == "name" and node.text not in ("pi", "e") for node in nodes)
    return plain and named and set(chain.relations) <= {"<", ">", "<=", ">=", "!=", r"\in"}
