"""Telling what is being defined from what is being claimed, by the look of a chain's first side."""

from collections.abc import Sequence

from derive.errors import ReadError
from derive.notation.functions import LETTER_FUNCTIONS
from derive.notation.tree import Node
from derive.verification.clauses import Chain, Side

EXPECTATIONS = {
    "E": "mean",
    "Var": "variance",
    "V": "variance",
    "var": "variance",
    "SD": "sd",
    "sd": "sd",
}
PROBABILITIES = ("P", "Pr", "Prob")
DENSITY_LETTERS = ("p", "f", "g", "q", "pi", "P", "Pr")
DEFINING = ("=", ":=", r"\equiv", r"\propto", r"\approx")


def parsed(side: Side) -> Node | None:
    try:
        return side.parse()
    except ReadError:
        return None


def stem(name: str) -> str:
    return name.split("_")[0]


def bare_names(nodes: Sequence[Node | None]) -> set[str]:
    """The names that occur other than directly before a bracket."""
    every = [part for node in nodes if node for part in node.walk()]
    applied = {id(part.args[0]) for part in every if part.kind == "apply"}
    return {part.text for part in every if part.kind == "name" and id(part) not in applied}


def split_arguments(call: Node) -> tuple[list[Node], list[Node]]:
    """The arguments before and after the bar."""
    arguments = list(call.args[1:])
    given = list(arguments.pop().args) if arguments and arguments[-1].kind == "given" else []
    return arguments, given


def outcome_of(call: Node) -> tuple[Node, Node] | None:
    """The variable and its value, in P(X = k)."""
    arguments, _ = split_arguments(call)
    if len(arguments) == 1 and arguments[0].kind == "relation" and arguments[0].text == "=":
        variable, value = arguments[0].args
        return (variable, value) if variable.kind == value.kind == "name" else None
    return None


def head_of(chain: Chain) -> Node | None:
    """The symbol or function that the chain defines, if it has the form of a definition."""
    first, *rest = map(parsed, chain.sides)
    if first is None or not rest or chain.relations[0] not in DEFINING:
        return None
    if first.kind == "name":
        recurs = (
            rest[0] is not None
            and first.text in bare_names(rest[:1])
            and rest[0].mentions(first.text)
        )
        return None if recurs else first
    if first.kind != "apply":
        return None
    name, (arguments, given) = first.args[0].text, split_arguments(first)
    if len(arguments) + len(given) in LETTER_FUNCTIONS.get(name, {}) and chain.relations[0] != ":=":
        return None
    if (
        len(first.args) == 2
        and not given
        and arguments[0].kind in ("add", "divide", "multiply", "negate", "power")
    ):
        is_operator = stem(name) in (*EXPECTATIONS, *PROBABILITIES)
        is_conditional = arguments[0].kind == "multiply" and stem(name) in (*DENSITY_LETTERS, "l")
        if name in bare_names([first, *rest]) or not (is_operator or is_conditional):
            return None
    return first


def squared_head(chain: Chain) -> Node | None:
    """The σ of σ² = ..., which defines a variance."""
    first, *rest = map(parsed, chain.sides)
    if not (first and rest and first.kind == "power" and chain.relations[0] in ("=", ":=")):
        return None
    name, exponent = first.args
    is_spread = name.kind == "name" and stem(name.text) in ("sigma", "s", "S", "tau", "omega")
    recurs = rest[0] is None or rest[0].mentions(name.text)
    return name if is_spread and exponent.text == "2" and not recurs else None


def may_be_redefined(node: Node) -> bool:
    """ψ(x) or Γ(a, z) on plain symbols: letters that authors also take for functions of their own."""
    if node.kind != "apply" or not all(arg.kind == "name" for arg in node.args):
        return False
    name, count = node.args[0].text, len(node.args) - 1
    return count in LETTER_FUNCTIONS.get(name, {}) and (name, count) not in (("Gamma", 1), ("B", 2))
