"""Was an equation meant to hold for all values? One that was not is no error when it fails.

A paper's displays also state constraints, equations to solve, and relations between quantities
that the text has tied together. Only a formula that presents itself as an identity can be refuted.
"""

from fractions import Fraction
from itertools import pairwise

import sympy as sp

from derive.notation.inert import OPERATORS
from derive.notation.printing import plain
from derive.notation.tree import Node
from derive.verification import prose
from derive.verification.claim import Claim
from derive.verification.clauses import Side
from derive.verification.heads import EXPECTATIONS, parsed, stem
from derive.verification.link import Case, Link
from derive.verification.values import value_at

_CALCULUS = ("integral", "sum", "product", "limit", "derivative", "determinant", "evaluated")
_WEIGHTS = ("w", "p", "q", "pi", "omega")
CONSTANT_LETTERS = ("c", "C", "A", "K", "Z", "kappa")


def reason_to_spare(claim: Claim, link: Link, sides: tuple[Side, Side], is_first: bool) -> str:
    """Why a failure of this link would not show it wrong; empty if it would."""
    if link.doubts:
        return link.doubts[0]
    if claim.clauses.restriction:
        return f"its side condition '{claim.clauses.restriction}' was not understood"
    case = link.cases[0]
    stated = {_family(x, case) for c in case.stated for x in c.expr.free_symbols}
    left, right = (
        {_family(x, case) for x in side.free_symbols if not x.is_Dummy}
        for side in (case.left, case.right)
    )
    if reason := _unusual_letter(sides, (left | right) - stated):
        return reason
    if changed := prose.CHANGED.search(claim.lead):
        return f"it fails in general, but the text narrows the case ('{changed[0]}')"
    if tied := [b for b in case.data if b not in stated and (b in _WEIGHTS or "bar" in b)]:
        return f"the {tied[0]} may be tied to one another, as weights and group means are"
    if link.relation == r"\propto" or not (left or right):
        return ""
    if not left and case.right.as_coeff_Mul()[1].is_Symbol and not right & stated:
        return f"{min(right)} may be a unit"
    if (left | right) <= (stated if claim.standalone else claim.put_as_identity):
        return ""
    nodes = [parsed(side) for side in sides]
    computes = [
        _computes(node, form, case)
        for node, form in zip(nodes, (case.left, case.right), strict=True)
    ]
    if computes[1] and not computes[0]:
        left, right, nodes = right, left, nodes[::-1]
    new, lost = right - left, left - right
    is_score = case.right == 0 and any(n and n.kind in ("derivative", "add") for n in nodes[:1])
    if is_score and left - stated and (case.data or any(computes)) and link.relation == "=":
        return "it reads as an equation to be solved, not as an identity"
    if claim.standalone and not claim.clauses.implies:
        related = bool(new - stated) and (any(computes) or bool(lost) or bool(case.data))
        return _related(new - stated) if related else ""
    if new:
        return _related(new)
    if not any(computes) and not is_first:
        dropped = {x for x in case.left.free_symbols if _family(x, case) in lost}
        if right and (felt := {plain(x) for x in dropped if _depends(case, x)}):
            return _related(felt)
        if premise := prose.PREMISE.search(claim.lead):
            return f"it does not follow by algebra, but may by what the text says ('{premise[0]}')"
    return _reads_as_condition(
        claim, link, nodes, lost if not right else set(), any(computes), bool(lost), is_first
    )


def _reads_as_condition(
    claim: Claim,
    link: Link,
    nodes: list[Node | None],
    unmatched: set[str],
    computes: bool,
    loses: bool,
    is_first: bool,
) -> str:
    """`unmatched` are the symbols of one side when the other is a bare number."""
    case, condition = link.cases[0], "it reads as a condition on its symbols, not as an identity"
    cue = prose.CONSTRAINT.search(claim.lead)
    is_cued = bool(cue) or claim.clauses.implies
    if not computes:
        return condition if unmatched or (is_first and (loses or is_cued)) else ""
    is_equation = link.relation == "="
    if not is_equation and unmatched:
        return condition
    if unmatched:
        operators = sp.Tuple(case.left, case.right).atoms(*OPERATORS)
        in_limits = {x.name for part in operators for x in sp.Tuple(*part.args[1:]).free_symbols}
        vanishes = any(
            part.kind in ("derivative", "determinant")
            for node in nodes[:1]
            if node
            for part in node.walk()
        )
        to_be_found = unmatched & {*CONSTANT_LETTERS, *in_limits} or any(
            stem(n) != n and ("hat" in n or "star" in n) for n in unmatched
        )
        if is_cued or case.rounded or to_be_found or (vanishes and 0 in (case.left, case.right)):
            return condition
        is_standard = bool({case.left, case.right} & {0, 1})
        if not is_standard and any(note.startswith(("with", "using")) for note in link.notes):
            return condition
    is_to_solve = cue and is_first and cue[0].lower().startswith(("solv", "satisf", "such", "root"))
    return condition if claim.clauses.implies or is_to_solve else ""


def _depends(case: Case, x: sp.Symbol) -> bool:
    """Whether the left side may vary with x, and does not just mention it."""
    point = {y: Fraction(3, 7 + i) for i, y in enumerate(sorted(case.left.free_symbols, key=str))}
    here, there = (value_at(case.left, point | {x: v}, 20, {}) for v in (point[x], point[x] / 2))
    return not (here.is_finite and here.meets(there))


def _related(names: set[str]) -> str:
    return f"only one side has {', '.join(sorted(names))}, which may be tied to the other symbols"


def _family(x: sp.Symbol, case: Case) -> str:
    """A data set counts as one symbol."""
    base = x.name.rpartition("_")[0]
    return base if base in case.data else plain(x)


def _computes(node: Node | None, form: sp.Expr, case: Case) -> bool:
    """Whether the side is a calculation to be carried out, and not a sum over unknown data."""
    parts = list(node.walk()) if node else []
    kinds = {part.kind for part in parts} - ({"sum", "product"} if case.data else set())
    averages = any(
        part.kind == "apply" and stem(part.args[0].text) in EXPECTATIONS for part in parts
    )
    return (
        not kinds.isdisjoint(_CALCULUS)
        or (averages and form.has(*OPERATORS))
        or form.has(sp.Integral)
    )


def _unusual_letter(sides: tuple[Side, Side], unstated: set[str]) -> str:
    if "i" in unstated:
        return "i may be the imaginary unit, and complex values are not handled"
    if letters := unstated & {"Gamma", "Phi"}:
        return f"{min(letters)} may be a function"
    if unstated & {"E", "Var"}:
        return "E may be an expectation"
    tokens = [token for side in sides for token in side.tokens]
    after_d = [b.kind == "name" for a, b in pairwise(tokens) if a.text == "d"]
    return "it holds a differential" if "d" in unstated and all(after_d) else ""
