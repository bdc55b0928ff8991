"""What f(x) means in a claim: a product, a defined function, a customary one, or an unknown."""

from collections.abc import Mapping, Sequence

import sympy as sp

from derive.errors import InputError
from derive.notation.construct import substitute
from derive.notation.names import symbol
from derive.notation.statements import Condition
from derive.notation.tree import Node
from derive.verification import customary
from derive.verification.claim import Definition
from derive.verification.heads import (
    EXPECTATIONS,
    PROBABILITIES,
    outcome_of,
    split_arguments,
    stem,
)
from derive.verification.interpreter import Interpreter
from derive.verification.readings import Opaque
from derive.verification.side_conditions import conditions_from

_OVERLOADED = ("p", "P", "pi", "Pr")
_USUALLY_CALLED = ("f", "g", "h", "F", "G", "H", "L", "l", "ell", "P", "S", "Q", "phi", "u", "R")


class CallInterpreter(Interpreter):
    in_proportion = False
    """Whether constant factors are free, so that what is defined only up to one can be used."""

    def is_product(self, node: Node) -> bool:
        name, *arguments = node.args
        if len(arguments) != 1 or arguments[0].kind in ("relation", "given", "and", "opaque"):
            return False
        if name.text in self._fixed:
            return True
        if self._candidates(node) and name.text not in self._bare:
            return False
        if name.text in self._bare or (name.text in ("pi", "e") and arguments[0].kind == "add"):
            is_known = 1 in self.letters.get(name.text, {}) and name.text not in self._stated
            is_known = is_known and not self.choices.pick(("bare", name.text), 2)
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
        if compound and usual and not self.choices.pick(("usual", name.text), 2):
            return False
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
        found = conditions_from(nodes, self.source)
        self.needs += [
            c for c in found if about is not None and not c.expr.free_symbols & set(about)
        ]
        return [c for c in found if about is None or c.expr.free_symbols & set(about)]

    def _differentiated(self, expr: sp.Expr, x: sp.Symbol, order: sp.Expr) -> sp.Expr:
        if not (sp.S(order).is_Integer and 0 <= order <= 10):
            raise InputError("a derivative's order must be a whole number up to 10")
        result = expr.diff(x, order)
        if result.has(sp.Derivative, sp.Subs, sp.meijerg, sp.DiracDelta, sp.re, sp.im):
            raise Opaque("a derivative in it could not be taken")
        return result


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
