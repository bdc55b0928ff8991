"""The parser's operators: fractions, integrals, sums, limits and derivatives."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from derive.errors import ReadError
from derive.notation.names import ACCENTS
from derive.notation.tree import Node

if TYPE_CHECKING:
    from derive.notation.parser import Parser


@dataclass
class OpenIntegral:
    """An integral sign that is waiting for, or has just met, its differential."""

    depth: int
    variable: Node | None = None
    finished: bool = False


def special_form(parser: Parser) -> Node | None:
    token = parser.token
    if hypergeometric := _hypergeometric(parser):
        return hypergeometric
    if token.kind != "sign" or token.text not in _FORMS:
        return None
    parser.advance()
    with parser.nested():
        return _FORMS[token.text](parser, token.position)


def _fraction(parser: Parser, position: int) -> Node:
    return _derivative(parser, position) or Node(
        "divide", position, args=(parser.argument(), parser.argument())
    )


def _binomial(parser: Parser, position: int) -> Node:
    return Node("call", position, "binomial", (parser.argument(), parser.argument()))


def _root(parser: Parser, position: int) -> Node:
    degree = parser.bracketed()[0][0] if parser.sees("[") else Node("number", position, "2")
    return Node("root", position, args=(parser.script(), degree))


def _determinant(parser: Parser, position: int) -> Node:
    matrix = parser.factor()
    if matrix.kind != "matrix":
        if parser.typeset:
            return Node("opaque", position, "the determinant of a named matrix", (matrix,))
        raise ReadError("a determinant needs its matrix written out", parser.source, position)
    return Node("determinant", position, args=matrix.args)


def _scripts(parser: Parser) -> tuple[Node | None, Node | None]:
    found: dict[str, Node] = {}
    while (mark := parser.accept("_", "^")) and mark.text not in found:
        found[mark.text] = parser.script()
    return found.get("_"), found.get("^")


def _integral(parser: Parser, position: int) -> Node:
    lower, upper = _scripts(parser)
    if lower and not upper and lower.kind == "set" and lower.text == "R":
        upper = Node("infinity", position)
        lower = Node("negate", position, args=(upper,))
    elif lower and not upper and lower.kind == "tuple" and len(lower.args) == 2:
        lower, upper = lower.args
    if bool(lower) != bool(upper) and not parser.typeset:
        raise ReadError("an integral needs both limits or none", parser.source, position)
    if lower and lower.kind == "relation" and lower.text == "=":
        lower = lower.args[1]
    integral = OpenIntegral(parser.depth)
    parser.integrals.append(integral)
    terms = [parser.term()]
    while integral.variable is None and parser.sees("+", "-"):
        terms.append(parser.term())
    parser.integrals.pop()
    if integral.variable is None:
        raise ReadError("this integral has no differential, such as dx", parser.source, position)
    limits = (lower, upper) if lower and upper else ()
    body = Node("add", position, args=tuple(terms))
    node = Node("integral", position, args=(body, integral.variable, *limits))
    return (
        node
        if bool(lower) == bool(upper)
        else Node("opaque", position, "an integral over a named set", (node,))
    )


def _starts_name(parser: Parser, at: int) -> bool:
    token = parser.ahead(at)
    return token.kind == "name" or (token.kind == "sign" and token.text.lstrip("\\") in ACCENTS)


def sees_differential(parser: Parser) -> bool:
    return (
        any(integral.variable is None for integral in parser.integrals)
        and parser.token.kind == "name"
        and parser.token.text == "d"
        and _starts_name(parser, 1)
        and parser.ahead().text not in ("d", "e")
    )


def take_differential(parser: Parser, first: bool) -> bool:
    """Give a differential to the innermost integral that lacks one. A trailing one ends it."""
    if not sees_differential(parser):
        return False
    parser.advance()
    integral = next(i for i in reversed(parser.integrals) if i.variable is None)
    integral.variable = parser.name()
    integral.finished = not first and integral.depth == parser.depth
    return True


def _indexed(parser: Parser, position: int, kind: str) -> Node:
    lower, upper = _scripts(parser)
    if lower is None and parser.typeset:
        body = _operand(parser)
        indices = (arg for node in body.walk() if node.kind == "name" for arg in node.args)
        if index := next((arg for arg in indices if arg.text in ("i", "j", "k")), None):
            return Node(kind, position, args=(body, index))
        return Node("opaque", position, f"a {kind} with no index", (body,))
    if lower is None:
        raise ReadError(f"this {kind} has no index", parser.source, position)
    limits: tuple[Node, ...]
    if lower.kind == "name" and upper is None:
        index, limits = lower, ()
    elif lower.kind == "relation" and lower.text == "=" and upper:
        index, limits = lower.args[0], (lower.args[1], upper)
    elif lower.kind == "relation" and lower.text == ">=" and upper is None:
        index, limits = lower.args[0], (lower.args[1], Node("infinity", position))
    elif lower.kind == "relation" and lower.text == "<= <=" and upper is None:
        index, limits = lower.args[1], (lower.args[0], lower.args[2])
    elif parser.typeset:
        return Node("opaque", position, f"a {kind} over a set", (lower, _operand(parser)))
    else:
        reason = f"write the limits of a {kind} as _{{k=0}}^{{n}}"
        raise ReadError(reason, parser.source, lower.position)
    body, outside = _reach(parser, index), list[Node]()
    if kind == "product" and body.kind == "multiply":
        body, outside = _split_product(parser, body, index)
    node = Node(kind, position, args=(body, index, *limits))
    return Node("multiply", position, args=(node, *outside)) if outside else node


def _split_product(parser: Parser, body: Node, index: Node) -> tuple[Node, list[Node]]:
    """What a product sign governs, and the trailing factors that it does not."""
    factors = list(body.args)
    last = max((i for i, factor in enumerate(factors) if factor.mentions(index.text)), default=0)
    cut = next(
        (i for i in range(last + 1, len(factors)) if _opens_with_operator(factors[i])), len(factors)
    )
    readings = (
        "the factors after a product sign as inside it",
        "the last factors as outside the product",
    )
    if last + 1 < cut and not parser.doubts.choose(factors[last + 1].position, True, *readings):
        cut = last + 1
    return Node("multiply", body.position, args=tuple(factors[:cut])), factors[cut:]


def _opens_with_operator(node: Node) -> bool:
    if node.kind in ("multiply", "divide"):
        return _opens_with_operator(node.args[node.kind == "divide"])
    return node.kind == "product"


def _reach(parser: Parser, variable: Node) -> Node:
    """An operand, with any further terms that make sense only inside it, as they use its variable."""
    terms = [_operand(parser)]
    while parser.sees("+", "-"):
        saved = parser.index, list(parser.tokens), [replace(i) for i in parser.integrals]
        term = _operand(parser)
        if not term.mentions(variable.text):
            parser.index, parser.tokens = saved[:2]
            for integral, before in zip(parser.integrals, saved[2], strict=True):
                integral.variable, integral.finished = before.variable, before.finished
            break
        terms.append(term)
    return terms[0] if len(terms) == 1 else Node("add", terms[0].position, args=tuple(terms))


def evaluated(parser: Parser, body: Node, barred: bool) -> Node | None:
    """[F]_a^b, F|_a^b, F|_{x=a}, and the rising factorial (a)_n."""
    if barred and not (
        parser.typeset
        and not parser.open_bars
        and parser.sees("|", "|)")
        and parser.sees("_", "^", at=1)
    ):
        return None
    rising = not barred and parser.ahead(-1).text == ")"
    parser.index += barred
    position = parser.token.position
    lower, upper = _scripts(parser)
    if lower is None:
        raise parser.unexpected("the point of evaluation")
    if rising and upper is None and lower.kind != "relation":
        return Node("call", position, "rf", (body, lower))
    return Node("evaluated", position, args=(body, lower, *([upper] if upper else [])))


def _operand(parser: Parser) -> Node:
    """The product that an operator acts on. It stops short of an enclosing differential."""
    return parser.term(stop_at_differential=True)


def _limit(parser: Parser, position: int) -> Node:
    parser.expect("_")
    parser.expect("{")
    variable = parser.name()
    parser.expect(r"\to")
    side = _take_side(parser)
    target = parser.expression()
    parser.expect("}")
    return Node("limit", position, side, (_reach(parser, variable), variable, target))


def _take_side(parser: Parser) -> str:
    """Remove the ^+ or ^{-} that closes a one-sided limit's target, and return its sign."""
    for at in range(len(parser.tokens) - parser.index):
        if parser.sees("}", at=at):
            break
        for form in ("^+}", "^-}", "^{+}}", "^{-}}"):
            if all(parser.sees(sign, at=at + i) for i, sign in enumerate(form)):
                del parser.tokens[parser.index + at : parser.index + at + len(form) - 1]
                return form.strip("^{}")
    return ""


def _sees_d(parser: Parser, at: int) -> bool:
    token = parser.ahead(at)
    return parser.sees(r"\partial", at=at) or (token.kind == "name" and token.text == "d")


def _derivative(parser: Parser, position: int) -> Node | None:
    r"""\frac{d}{dx} f, \frac{\partial^2 f}{\partial x \partial y} and their kin."""
    if not (parser.sees("{") and _sees_d(parser, 1)):
        return None
    depth = 0
    for close in range(len(parser.tokens) - parser.index):
        depth += parser.sees("{", at=close) - parser.sees("}", at=close)
        if depth == 0:
            break
    if not (parser.sees("{", at=close + 1) and _sees_d(parser, close + 2)):
        return None
    if not _starts_name(parser, close + 3):
        return None
    integrals, parser.integrals = parser.integrals, []
    parser.index += 2
    total = parser.script() if parser.accept("^") else None
    body = None if parser.sees("}") else parser.expression()
    parser.expect("}")
    parser.expect("{")
    by: list[Node] = []
    while _sees_d(parser, 0):
        parser.advance()
        if parser.sees("("):
            raise parser.error("a derivative must be with respect to a single symbol")
        variable = parser.name()
        by += [variable, parser.script() if parser.accept("^") else Node("number", position, "1")]
    parser.expect("}")
    parser.integrals = integrals
    is_variance = total is None and len(by) == 2 and by[1].text == "2" and parser.typeset
    if total is None and len(by) == 2 and by[1].text != "1" and not is_variance:
        reason = "a derivative must be with respect to a single symbol, not its power"
        raise ReadError(reason, parser.source, by[0].position)
    if body is None and parser.sees("(", "[", r"\{"):
        start, body = parser.index, parser.factor()
        readings = "a derivative as of the whole product", "a derivative as of its bracket alone"
        goes_on = parser.starts_factor() or parser.sees("*", "/")
        is_close = not (parser.token.gap or parser.sees("*"))
        if goes_on and parser.doubts.choose(position, is_close, *readings):
            parser.index, body = start, None
    if is_variance:
        # By the chain rule, d/dσ² is d/dσ over 2σ.
        first = [by[0], Node("number", position, "1")]
        slope = _differentiated_first(position, body or _operand(parser), first)
        return Node(
            "divide", position, args=(slope, Node("multiply", position, args=(by[1], by[0])))
        )
    return _differentiated_first(position, body or _operand(parser), by)


def _differentiated_first(position: int, body: Node, by: list[Node]) -> Node:
    """In d/dt f(t)|_{t=0} the point is put in after differentiating."""
    if body.kind == "evaluated" and len(body.args) == 2:
        inner, point = body.args
        if point.kind != "relation" or point.args[0].text in {x.text for x in by[::2]}:
            derivative = Node("derivative", position, args=(inner, *by))
            return replace(body, args=(derivative, point))
    return Node("derivative", position, args=(body, *by))


def _hypergeometric(parser: Parser) -> Node | None:
    """{}_1F_1(a; b; z) and {}_2F_1(a, b; c; z)."""
    if not parser.sees("{", "_"):
        return None
    spelled = ""
    for length in range(14):
        if parser.sees("(", "[", at=length):
            break
        spelled += "" if parser.sees("{", "}", at=length) else parser.ahead(length).text
    if spelled not in ("_1F_1", "_2F_1"):
        return None
    position = parser.token.position
    parser.index += length
    return Node("call", position, spelled.replace("_", ""), tuple(parser.bracketed(call=True)[0]))


def bar_closes_later(parser: Parser) -> bool:
    """Whether this | opens an absolute value, rather than meaning "given"."""
    depth = 0
    for token in parser.tokens[parser.index + 1 :]:
        if token.kind != "sign":
            continue
        depth += (token.text in ("(", "[", "{", r"\{")) - (token.text in (")", "]", "}", r"\}"))
        if depth < 0:
            return False
        if depth == 0 and token.text == "|":
            return True
    return False


_FORMS = {
    r"\frac": _fraction,
    r"\binom": _binomial,
    r"\sqrt": _root,
    r"\det": _determinant,
    r"\int": _integral,
    r"\sum": lambda parser, position: _indexed(parser, position, "sum"),
    r"\prod": lambda parser, position: _indexed(parser, position, "product"),
    r"\lim": _limit,
}
