"""A definition that is plainly a density or a mass function must have total mass 1."""

from dataclasses import replace

import sympy as sp

from derive.notation.printing import equation, plain
from derive.notation.tree import Node
from derive.verification import prose
from derive.verification.claim import Claim, Definition, Finding
from derive.verification.clauses import Chain
from derive.verification.expectations import RandomInterpreter, density_variable
from derive.verification.heads import outcome_of, parsed, split_arguments, stem
from derive.verification.intent import CONSTANT_LETTERS
from derive.verification.judge import judge
from derive.verification.link import Link, read_link
from derive.verification.links import PASSES, over_readings
from derive.verification.readings import Choices, Opaque
from numeric import Number


def check_mass(claim: Claim, chain: Chain, head: Node, deadline: float) -> Finding | None:
    """None if the chain does not plainly define a density, or if its mass cannot be told."""
    body = parsed(chain.sides[-1])
    if body is None or set(chain.relations) - {"=", ":=", r"\equiv"}:
        return None
    definition = Definition(head, (body,), claim.line, tuple(claim.clauses.conditions))
    names = density_variable(definition)
    if names is None or not _is_plainly_a_density(claim, head):
        return None
    # Conditions on the density's own variable give its support, and say nothing of the parameters.
    x = names[1]
    others = [node for node in claim.clauses.conditions if not node.mentions(x)]
    about_parameters = replace(claim, clauses=replace(claim.clauses, conditions=others))

    def read(choices: Choices) -> Link:
        def sides(interpreter: RandomInterpreter) -> tuple[sp.Expr, sp.Expr]:
            f, options = interpreter.density_of(definition, x)
            interpreter.notes = [
                note for note in interpreter.notes if not note.endswith(f"line {claim.line}")
            ]
            support = options[choices.pick("support", len(options))]
            _, lower, upper = support.span.limits
            interpreter.notes.append(
                f"over {'the whole numbers ' * support.discrete}{x} = {plain(lower)}..{plain(upper)}"
            )
            if not support.evident:
                interpreter.doubts.append("its support is not stated")
            return support.total(f), sp.S.One

        return read_link(about_parameters, choices, "=", sides)

    def decide(link: Link) -> Finding:
        case = link.cases[0]
        finding = judge(link, deadline, literal=False)
        if (
            finding.verdict == "undecided"
            and "some values" not in finding.reason
            and "time" not in finding.reason
        ):
            raise Opaque(finding.reason)
        guessed_range = not any(node.mentions(x) for node in claim.clauses.conditions)
        if (
            finding.counterexample
            and guessed_range
            and not (finding.counterexample.left or Number.infinity(1, 1)).is_finite()
        ):
            raise Opaque("it does not live on this range")
        return replace(finding, read_as=equation(case.left, case.right), repair=None)

    def spare(link: Link) -> str:
        symbols = {stem(s.name) for s in link.cases[0].symbols}
        is_open = (
            symbols & {*CONSTANT_LETTERS, "Gamma", "Phi", "d"}
            or claim.clauses.restriction
            or link.cases[0].sizes
        )
        return (
            link.doubts[0]
            if link.doubts
            else "it may have a constant still to be fixed"
            if is_open
            else ""
        )

    finding = over_readings(read, decide, spare, deadline)
    if finding.verdict in PASSES:
        return replace(
            finding, verdict="definition", reason=f"a density with total mass 1: {finding.reason}"
        )
    if finding.verdict == "refuted" and finding.counterexample:
        return replace(
            finding, reason="its total mass is not 1," + finding.reason.partition(",")[2]
        )
    return None


def _is_plainly_a_density(claim: Claim, head: Node) -> bool:
    arguments, given = split_arguments(head)
    joint = len(arguments) > 1 and not (
        head.args[1].kind == "name" and ";" in claim.clauses.chains[0].sides[0].text
    )
    if joint or prose.NOT_NORMALISED.search(claim.lead):
        return False
    return bool(
        prose.DENSITY.search(claim.lead)
        or given
        or len(arguments) > 1
        or outcome_of(head)
        or head.args[0].text[2:3].isupper()
    )
