"""One reading of a claim's formulas: definitions put in, data written out, the rest made symbols."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal

import sympy as sp

from derive.errors import InputError
from derive.notation.construct import power, substitute
from derive.notation.inert import Integral, Limit, Product, Sum
from derive.notation.meaning import Meaning
from derive.notation.names import symbol
from derive.notation.parser import Doubts
from derive.notation.statements import Condition
from derive.notation.tree import Node
from derive.verification import customary
from derive.verification.claim import Claim, Definition
from derive.verification.clauses import Side
from derive.verification.ellipsis import without_dots
from derive.verification.heads import (
    EXPECTATIONS,
    PROBABILITIES,
    bare_names,
    outcome_of,
    parsed,
    split_arguments,
    stem,
)
from derive.verification.readings import Choices, Opaque

_MOST_TERMS = 200
_MOST_EXPANSIONS = 100
_OVERLOADED = ("p", "P", "pi", "Pr")
_USUALLY_CALLED = ("f", "g", "h", "F", "G", "H", "L", "l", "ell", "P", "S", "Q", "phi", "u", "R")
_SIZES = ("n", "N", "m", "r", "k", "K", "T")
_IMPLIED_RANGES = [(-sp.oo, sp.oo), (sp.S.Zero, sp.oo), (sp.S.Zero, sp.S.One)]


class NeedsSizes(Exception):
    """A sum over data cannot be written out until these symbols have values."""

    def __init__(self, symbols: set[sp.Symbol]) -> None:
        self.symbols = symbols


class EmptyData(Exception):
    """These sizes leave a data set with no members."""


class Interpreter(Meaning):
    """After reading, `notes` say what was used, and `doubts` why a failure would prove nothing."""

    def __init__(
        self, claim: Claim, choices: Choices, sizes: Mapping[sp.Symbol, int] | None = None
    ) -> None:
        sides = [side for chain in claim.clauses.chains for side in chain.sides]
        super().__init__(sides[0].source, latex="\\" in sides[0].source)
        self.claim, self.choices = claim, choices
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.needs: list[Condition] = []
        self.data: dict[str, set[sp.Symbol]] = defaultdict(set)
        self.by_example = False
        self.antiderivative: sp.Symbol | None = None
        self.rounded: dict[sp.Symbol, Decimal] | None = None
        """If set, each printed decimal that may have been rounded is read as a symbol, listed here."""
        self._fixed: dict[str, sp.Expr] = {x.name: sp.Integer(n) for x, n in (sizes or {}).items()}
        self._bound: list[str] = []
        self._counting: set[str] = set()
        self._expanding: list[Definition] = []
        self._unknowns: dict[sp.Symbol, Node] = {}
        self._exact_numbers = 0
        self._nodes = [node for node in map(parsed, sides) if node]
        stated = {x.name for c in (*claim.stated, *claim.inherited) for x in c.expr.free_symbols}
        self._bare = bare_names([*self._nodes, *claim.clauses.conditions]) | stated
        self._stated = stated

    def side(self, side: Side) -> sp.Expr:
        probe = Doubts()
        side.parse(probe)
        doubts = Doubts(frozenset(at for at in probe.found if self.choices.pick(("doubt", at), 2)))
        node = side.parse(doubts)
        self.notes += [f"reading {doubts.found[at]}" for at in doubts.flipped if at in doubts.found]
        value = self.value(node)
        if value in self._unknowns:
            raise Opaque(self.doubts[-1])
        return value

    @contextmanager
    def binding(self, name: str, value: sp.Expr | None = None) -> Iterator[None]:
        """Inside, the name is that value, or else a variable that no definition touches."""
        outer = dict(self._fixed)
        self._fixed[name] = symbol(name) if value is None else value
        self._bound += [name] if value is None else []
        try:
            yield
        finally:
            self._fixed = outer
            del self._bound[len(self._bound) - (value is None) :]

    @contextmanager
    def _exactly(self) -> Iterator[None]:
        self._exact_numbers += 1
        try:
            yield
        finally:
            self._exact_numbers -= 1

    def _opaque(self, node: Node) -> sp.Expr:
        raise Opaque(f"it holds {node.text}")

    def _tuple(self, node: Node) -> sp.Expr:
        raise Opaque("it holds a list, a vector or a set")

    _set = _matrix = _relation = _given = _and = _or = _tuple

    def _dots(self, node: Node) -> sp.Expr:
        raise Opaque("it holds dots whose pattern is not plain")

    def _number(self, node: Node) -> sp.Expr:
        figures = node.text.replace(".", "").lstrip("0")
        if self.rounded is None or self._exact_numbers or "." not in node.text or len(figures) < 3:
            return super()._number(node)
        stand_in = sp.Dummy(node.text, real=True)
        self.rounded[stand_in] = Decimal(node.text)
        return stand_in

    def _add(self, node: Node) -> sp.Expr:
        if any(arg.kind == "dots" for arg in node.args):
            return self.value(without_dots(node))
        return super()._add(node)

    def _multiply(self, node: Node) -> sp.Expr:
        if any(arg.kind == "dots" for arg in node.args):
            return self.value(without_dots(node))
        return super()._multiply(node)

    def _whole(self, node: Node) -> sp.Expr:
        steps = set(self.values(node.args))
        if len(steps) != 1 or not (step := steps.pop()).is_Integer or step == 0:
            raise Opaque("it holds dots whose pattern is not plain")
        return step

    def _count(self, node: Node) -> sp.Expr:
        count = sp.expand(self.value(node.args[0]) / self.value(node.args[1]))
        if not (
            count.is_polynomial() and sp.Poly(count, *count.free_symbols or [sp.Dummy()]).is_linear
        ):
            raise Opaque("it holds dots whose pattern is not plain")
        return count

    def _power(self, node: Node) -> sp.Expr:
        base, exponent = node.args
        if (
            exponent.kind == "name"
            and exponent.text == "T"
            and base.text != "e"
            and base.kind != "number"
        ):
            self.doubts.append("T may mark a transpose") if "T" not in self._stated else None
        with self._exactly():
            raised = self.value(exponent)
        if base.kind == "apply" and self.is_product(base):
            name, inner = self.values(base.args)
            return name * power(inner, raised)
        return power(self.value(base), raised)

    def _root(self, node: Node) -> sp.Expr:
        radicand, degree = self.values(node.args)
        if degree.is_odd:
            return sp.sign(radicand) * power(sp.Abs(radicand), 1 / degree)
        return power(radicand, 1 / degree)

    def _name(self, node: Node) -> sp.Expr:
        name = node.text
        if name in self._fixed:
            return self._fixed[name]
        if "vec" in name.split("_"):
            raise Opaque("it holds vectors or matrices")
        if node.args and (indexed := self._indexed(node)) is not None:
            return indexed
        for definition in self.claim.definitions:
            is_named = definition.head.kind == "name" and definition.name == name
            if is_named and definition.bodies and definition not in self._expanding:
                by_default = self.choices.pick("definitions", 2) if definition.sure else 0
                if by_default != self.choices.pick(("definition", name), 2):
                    self.by_example |= not definition.sure and definition.is_example
                    return self.expanded(definition)
        if (
            name in customary.CONSTANTS
            and name not in self._stated
            and self.choices.pick(("usual", name), 2)
        ):
            self.notes.append("with γ as Euler's constant")
            return customary.CONSTANTS[name]
        return super()._name(node)

    def _indexed(self, node: Node) -> sp.Expr | None:
        """A member of a defined sequence, or of a data set."""
        base, subscript = node.text.rpartition("_")[0], node.args[-1]
        for definition in reversed(self.claim.definitions):
            head = definition.head
            index = head.args[-1] if head.kind == "name" and head.args else None
            is_sequence = (
                index is not None and index.kind == "name" and head.text.rpartition("_")[0] == base
            )
            if (
                index
                and is_sequence
                and any(body.mentions(index.text) for body in definition.bodies)
            ):
                varies = (
                    any(subscript.mentions(name) for name in self._fixed) or node.text != head.text
                )
                if (
                    varies
                    and definition not in self._expanding
                    and not self.choices.pick(("sequence", base), 2)
                ):
                    with self.binding(index.text, self.value(subscript)):
                        return self.expanded(definition)
        if (
            (base, 1) in customary.SUBSCRIPTED
            and node.text not in self._stated
            and not self._is_defined(node.text)
        ):
            if not self.choices.pick(("usual", base), 2):
                return self._customary(node.text, customary.SUBSCRIPTED[base, 1], [subscript])
        if not any(subscript.mentions(name) for name in self._fixed):
            if subscript.kind == "number":
                self.data[base].add(symbol(node.text))
            return None
        parts = self.values(subscript.args if subscript.kind == "multiply" else [subscript])
        if not all(part.is_Integer for part in parts):
            if not any(subscript.mentions(name) for name in self._counting):
                return None
            raise Opaque(f"the sequence {base} is not defined")
        member = symbol(f"{base}_{','.join(map(str, parts))}")
        self.data[base].add(member)
        return member

    def _is_defined(self, name: str) -> bool:
        return any(definition.name == name for definition in self.claim.definitions)

    def _customary(
        self, name: str, builder: "customary._Builder", arguments: Sequence[Node]
    ) -> sp.Expr:
        self.notes.append(f"with the usual meaning of {name}")
        if not self.claim.standalone:
            self.doubts.append(f"{name} may not have its usual meaning")
        return builder(*self.values(arguments))

    def expanded(self, definition: Definition) -> sp.Expr:
        """The last formula that it was said to equal or, as another reading, the first."""
        bodies = definition.bodies[::-1][:: max(1, len(definition.bodies) - 1)]
        body = bodies[self.choices.pick(("body", definition.name, definition.line), len(bodies))]
        self.notes.append(f"using {definition.name} from line {definition.line}")
        if not definition.sure:
            self.doubts.append(
                f"the {definition.name} of line {definition.line} may not be the one meant"
            )
        if len(self._expanding) > 8 or len(self.notes) > _MOST_EXPANSIONS:
            raise Opaque("its definitions refer to one another too deeply")
        self._expanding.append(definition)
        bare, self._bare = self._bare, self._bare | bare_names([body])
        try:
            return self.value(without_differential(body, definition.head))
        finally:
            self._bare = bare
            self._expanding.pop()

    def is_product(self, node: Node) -> bool:
        name, *arguments = node.args
        if len(arguments) != 1 or arguments[0].kind in ("relation", "given", "and", "opaque"):
            return False
        if name.text in self._fixed:
            return True
        if self._candidates(node) and name.text not in self._bare:
            return False
        if name.text in self._bare or name.text in ("pi", "e") and arguments[0].kind == "add":
            is_known = 1 in self.letters.get(name.text, {}) and name.text not in self._stated
            return not is_known and not (
                self._candidates(node) and not self.choices.pick(("product", name.text), 2)
            )
        called = stem(name.text) in (
            *_USUALLY_CALLED,
            *EXPECTATIONS,
            *PROBABILITIES,
            "O",
            "o",
        ) or name.text.endswith("_prime")
        usual = (stem(name.text), 1 + bool(name.args)) in (
            customary.SUBSCRIPTED if name.args else customary.PLAIN
        )
        compound = arguments[0].kind not in ("name", "number") and super().is_product(node)
        if compound and not called and (usual or not self.claim.standalone) and name.text.isupper():
            self.doubts.append(f"{name.text} may be a function")
        return compound and not called

    def _apply(self, node: Node) -> sp.Expr:
        name, *arguments = node.args
        if self.is_product(node):
            if (
                arguments[0].kind == "name"
                and name.text not in self._fixed
                and not self.claim.standalone
            ):
                self.doubts.append(f"{name.text} may be a function")
            return self.value(name) * self.value(arguments[0])
        if name.text in ("O", "o"):
            raise Opaque("it holds an order term")
        builder = self.letters.get(name.text, {}).get(len(arguments))
        candidates = self._candidates(node)
        if candidates and not (builder and self.choices.pick(("own", name.text), 2) == 0):
            which = self.choices.pick(("call", node.spelling()), len(candidates) + 1)
            if which < len(candidates):
                return self._called(candidates[which], node, alone=len(candidates) == 1)
        elif builder and all(argument.kind != "given" for argument in arguments):
            return builder(*self.values(arguments))
        elif stem(name.text) in ("indicator", "I") and [a.kind for a in arguments] == ["relation"]:
            return sp.Piecewise((1, self.test(arguments[0])), (0, True))
        elif (moment := self.random_quantity(node)) is not None:
            return moment
        elif not self._is_defined(name.text) and all(
            argument.kind != "given" for argument in arguments
        ):
            table = customary.SUBSCRIPTED if name.args else customary.PLAIN
            usual = table.get(
                (name.text.rpartition("_")[0] or name.text, len(name.args) + len(arguments))
            )
            if usual and not self.choices.pick(("usual", name.text), 2):
                return self._customary(name.text, usual, [*name.args, *arguments])
        return self._unknown(node)

    def random_quantity(self, node: Node) -> sp.Expr | None:
        """E[...], Var(...) or P(...), for a subclass that knows distributions."""
        return None

    def _unknown(self, node: Node) -> sp.Expr:
        """A call with no formula is a number like any other, as long as its arguments stay put."""
        name = node.args[0].text
        if any(
            node.mentions(variable)
            for variable in self._fixed
            if variable in self._bound or not self._fixed[variable].is_Symbol
        ):
            raise Opaque(f"no formula for {name} is given")
        known = {call.spelling(): x for x, call in self._unknowns.items()}
        if node.spelling() not in known:
            labels = ",".join(
                part.text.replace("_", "")
                for part in node.walk()
                if part.kind in ("name", "number")
            )
            x = symbol(
                f"{stem(name)}_{labels.partition(',')[2]}"
                + "_prime"
                * sum(stem(c.args[0].text) == stem(name) for c in self._unknowns.values())
            )
            self._unknowns[x], known[node.spelling()] = node, x
            self.doubts.append(f"no formula for {name} is given")
        return known[node.spelling()]

    def _candidates(self, node: Node) -> list[Definition]:
        """The definitions that this call may mean: the one spelled alike, or else all of its shape."""
        name = node.args[0].text
        plain = (
            name if self._is_defined(name) else name.removesuffix("_prime").removesuffix("_prime")
        )
        known = [
            d
            for d in self.claim.definitions
            if d.name == plain and d.head.kind == "apply" and d not in self._expanding
        ]
        alike = [
            d
            for d in known
            if [a.spelling() for a in d.head.args[1:]] == [a.spelling() for a in node.args[1:]]
        ]
        fitting = alike or [d for d in known[::-1] if _parameters(d.head, node) is not None]
        is_operator = stem(name) in EXPECTATIONS and bool(self.claim.laws)
        return [
            d
            for d in fitting
            if d.bodies and not is_operator and (not d.proportional or self.in_proportion)
        ]

    in_proportion = False
    """Whether constant factors are free, so that what is defined only up to one can be used."""

    def _called(self, definition: Definition, node: Node, alone: bool) -> sp.Expr:
        pairs = _parameters(definition.head, node) or {}
        renamed = [
            a
            for name, a in pairs.items()
            if a.kind == "name" and a.text != name and a.text not in self._bound
        ]
        unused = (
            name
            for name, a in pairs.items()
            if a.text != name and not any(b.mentions(name) for b in definition.bodies)
        )
        if next(unused, None) and not definition.conditions:
            raise Opaque(f"no formula for {definition.name} is given")
        if not alone or (renamed and stem(definition.name) in _OVERLOADED):
            self.doubts.append(
                f"the {definition.name} of line {definition.line} may not be the one meant"
            )
        values = {symbol(name): self.value(argument) for name, argument in pairs.items()}
        outer = self._fixed
        self._fixed = outer | {name: symbol(name) for name in pairs}
        try:
            body = self.expanded(definition)
            inside = self.conditions_in(definition.conditions, values)
        finally:
            self._fixed = outer
        order = node.args[0].text.count("_prime") - definition.name.count("_prime")
        if order and not values:
            raise Opaque(f"it is not plain what the prime on {definition.name} means")
        body = self._differentiated(body, next(iter(values)), order) if order else body
        tests = [c.at(values) for c in inside if c.kind in ("positive", "nonnegative")]
        ranging = [c for c in tests if any(x.name in self._bound for x in c.expr.free_symbols)]
        self.needs += [c for c in tests if c not in ranging and c.expr.free_symbols]
        if any(c.expr.is_negative for c in tests):
            raise Opaque(f"{definition.name} is used outside the range on which it was defined")
        body = substitute(body, values)
        return sp.Piecewise((body, sp.And(*(c.expr >= 0 for c in ranging))), (0, True))

    def conditions_in(
        self, nodes: Sequence[Node], about: Mapping[sp.Symbol, object] | None = None
    ) -> list[Condition]:
        """Side conditions as facts; if `about` is given, only those on its symbols."""
        from derive.verification.side_conditions import conditions_from

        found = conditions_from(nodes, self.source)
        self.needs += [
            c for c in found if about is not None and not c.expr.free_symbols & set(about)
        ]
        return [c for c in found if about is None or c.expr.free_symbols & set(about)]

    def variable(self, node: Node) -> sp.Symbol:
        if node.kind != "name" or "vec" in node.text.split("_"):
            raise Opaque("it integrates or differentiates over more than a single number")
        return symbol(node.text)

    def _integral(self, node: Node) -> sp.Expr:
        body, variable, *limits = node.args
        x = self.variable(variable)
        with self._exactly():
            ends = self.values(limits)
            with self.binding(x.name):
                f = self.value(body)
        if ends:
            return Integral(f, (x, *ends))
        which = self.choices.pick(("range", x), 1 + len(_IMPLIED_RANGES))
        if which == 0:
            self.antiderivative = x
            return sp.Integral(f, x)
        self.doubts.append("an integral has no limits")
        self.notes.append("with {} from {} to {}".format(x, *_IMPLIED_RANGES[which - 1]))
        return Integral(f, (x, *_IMPLIED_RANGES[which - 1]))

    def _bounded(self, operator: type[sp.Expr], node: Node) -> sp.Expr:
        body, index, *limits = node.args
        k = self.variable(index)
        with self._exactly():
            ends = self.values(limits) or self._implied_limits(body, index)
            if not self._is_over_data(body, index.text):
                self._counting.add(k.name)
                with self.binding(k.name):
                    return operator(self.value(body), (k, *ends))
            if sp.Tuple(*ends).has(sp.oo, -sp.oo):
                raise Opaque("it sums an infinite sequence that is not defined")
            if free := sp.Tuple(*ends).free_symbols:
                if any(x.name in self._bound for x in free):
                    raise Opaque("the length of a data set varies inside a sum or an integral")
                raise NeedsSizes(free)
            if not all(end.is_Integer for end in ends) or ends[1] - ends[0] > _MOST_TERMS:
                raise Opaque("a data set is too long, or its length is not a whole number")
            if ends[1] < ends[0] - 1:
                raise EmptyData
            terms = []
            for value in range(ends[0], ends[1] + 1):
                with self.binding(k.name, sp.Integer(value)):
                    terms.append(self.value(body))
        return sp.Add(*terms) if operator is Sum else sp.Mul(*terms)

    def _sum(self, node: Node) -> sp.Expr:
        return self._bounded(Sum, node)

    def _product(self, node: Node) -> sp.Expr:
        return self._bounded(Product, node)

    def _is_over_data(self, body: Node, index: str) -> bool:
        sequences = {
            d.name.rpartition("_")[0]
            for d in self.claim.definitions
            if d.head.kind == "name"
            and d.bodies
            and d.head.args
            and any(
                b.mentions(d.head.args[-1].text) and not self._is_over_data_alone(b)
                for b in d.bodies
            )
        }
        indexed = [
            part
            for part in body.walk()
            if part.kind == "name" and any(arg.mentions(index) for arg in part.args)
        ]
        return any(part.text.rpartition("_")[0] not in (*sequences, "H") for part in indexed)

    @staticmethod
    def _is_over_data_alone(body: Node) -> bool:
        return any(
            part.kind == "name" and part.args and part.args[-1].kind == "name"
            for part in body.walk()
        )

    def _implied_limits(self, body: Node, index: Node) -> list[sp.Expr]:
        """Σ_i x_i runs as far as another sum over those data does, or to the claim's own n."""
        if not self._is_over_data(body, index.text):
            raise Opaque("a sum or product has no limits")
        names = {
            stem(part.text)
            for part in body.walk()
            if part.kind == "name" and part.mentions(index.text) and part.args
        }
        for other in (part for node in self._nodes for part in node.walk()):
            if other.kind in ("sum", "product") and len(other.args) == 4:
                if any(
                    p.kind == "name"
                    and stem(p.text) in names
                    and p.args
                    and p.mentions(other.args[1].text)
                    for p in other.args[0].walk()
                ):
                    return self.values(other.args[2:])
        sizes = [name for name in _SIZES if name in self._bare and name != index.text] or ["n"]
        size = sizes[self.choices.pick(("size", index.text), len(sizes))]
        return [sp.S.One, self._fixed.get(size, symbol(size))]

    def _derivative(self, node: Node) -> sp.Expr:
        variables = [self.variable(variable) for variable in node.args[1::2]]
        outer, depth = self._fixed, len(self._bound)
        self._fixed = outer | {x.name: x for x in variables}
        self._bound += [x.name for x in variables]
        try:
            result = self.value(node.args[0])
        finally:
            self._fixed = outer
            del self._bound[depth:]
        if node.args[0].kind == "name" and not result.has(*variables):
            raise Opaque(f"how {node.args[0].text} depends on {variables[0]} is not given")
        for x, order in zip(variables, self.values(node.args[2::2]), strict=True):
            if order.free_symbols:
                raise NeedsSizes(order.free_symbols)
            result = self._differentiated(result, x, order)
        return substitute(result, {x: outer[x.name] for x in variables if x.name in outer})

    def _differentiated(self, expr: sp.Expr, x: sp.Symbol, order: sp.Expr) -> sp.Expr:
        if not (sp.S(order).is_Integer and 0 <= order <= 10):
            raise InputError("a derivative's order must be a whole number up to 10")
        result = expr.diff(x, order)
        if result.has(sp.Derivative, sp.Subs, sp.meijerg, sp.DiracDelta, sp.re, sp.im):
            raise Opaque("a derivative in it could not be taken")
        return result

    def _limit(self, node: Node) -> sp.Expr:
        body, variable, target = node.args
        x, end = self.variable(variable), self.value(target)
        with self.binding(x.name), self._exactly():
            return Limit(self.value(body), x, end, sp.Integer({"+": 1, "-": -1, "": 0}[node.text]))

    def _evaluated(self, node: Node) -> sp.Expr:
        body, *points = node.args
        named = [
            point.args[0] for point in points if point.kind == "relation" and point.text == "="
        ]
        integrated = [p.args[1] for n in self._nodes for p in n.walk() if p.kind == "integral"]
        usual = [Node("name", 0, name) for name in ("x", "t", "u", "y", "z")]
        variable = next((v for v in (*named, *integrated, *usual) if body.mentions(v.text)), None)
        if variable is None:
            raise Opaque("it is not plain which variable the limits belong to")
        x = self.variable(variable)
        ends = self.values(
            [point.args[1] if point.kind == "relation" else point for point in points]
        )
        with self.binding(x.name):
            f = self.value(body)

        def at(end: sp.Expr, side: int) -> sp.Expr:
            value = sp.nan if end.is_infinite else substitute(f, {x: end})
            return (
                Limit(f, x, end, sp.Integer(side))
                if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo)
                else value
            )

        return at(ends[0], 0) if len(ends) == 1 else at(ends[1], -1) - at(ends[0], 1)

    def _cases(self, node: Node) -> sp.Expr:
        for test in node.args[1::2]:
            if (
                any(part.kind in ("opaque", "dots") for part in test.walk())
                or test.kind == "and"
                and test.args[0].kind != "relation"
            ):
                raise Opaque("its cases are given in words")
        return super()._cases(node)


def _parameters(head: Node, call: Node) -> dict[str, Node] | None:
    """What each of a definition's own symbols stands for in a call of the same shape."""
    if outcome := outcome_of(head):
        event = split_arguments(call)[0]
        fits = len(event) == 1 and event[0].text == "=" and event[0].args[0].text == outcome[0].text
        return {outcome[1].text: event[0].args[1]} if fits else None
    shapes = [split_arguments(head), split_arguments(call)]
    if [*map(len, shapes[0])] != [*map(len, shapes[1])]:
        return None
    pairs = list(zip(*(before + after for before, after in shapes), strict=True))
    if any(
        (own.kind != "name" and own.spelling() != used.spelling())
        or used.kind == "relation" != own.kind
        for own, used in pairs
    ):
        return None
    # p(x | θ) and p(y | λ) are different functions that share a letter.
    renamed = sum(used.kind == "name" and own.text != used.text for own, used in pairs)
    if stem(head.args[0].text) in _OVERLOADED and renamed > 1:
        return None
    return {
        own.text: used
        for own, used in pairs
        if own.kind == "name" and not (own.text == used.text and "vec" in own.text)
    }


def without_differential(body: Node, head: Node) -> Node:
    """P(t) = f(t) dt defines the density f."""
    if head.kind == "apply" and body.kind == "multiply" and len(body.args) > 2:
        d, variable = body.args[-2:]
        if d.text == "d" and variable.kind == "name" and head.mentions(variable.text):
            return Node("multiply", body.position, args=body.args[:-2])
    return body
