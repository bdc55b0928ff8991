"""Matrices and definitions by cases."""

from __future__ import annotations

from typing import TYPE_CHECKING

from derive.notation.tree import Node

if TYPE_CHECKING:
    from derive.notation.parser import Parser

_MATRICES = {"vmatrix": "determinant", "pmatrix": "matrix", "bmatrix": "matrix", "matrix": "matrix"}
_MATRICES |= {"array": "matrix"}
_OTHERWISE = ("otherwise", "else", "elsewhere", "o.w", "o/w")


def environment(parser: Parser) -> Node:
    opened = parser.advance()
    if opened.text not in (*_MATRICES, "cases", "dcases"):
        raise parser.error(f"the environment {opened.text} is not known here", opened)
    if opened.text == "array":
        while parser.advance().text not in ("}", ""):
            pass
    rows: list[Node] = []
    with parser.nested():
        while parser.token.kind != "end":
            if opened.text in _MATRICES:
                cells = [parser.expression()]
                while parser.accept("&"):
                    cells.append(parser.expression())
                rows.append(Node("tuple", cells[0].position, args=tuple(cells)))
            else:
                rows += _case(parser)
            if not parser.accept("\\\\") and parser.token.kind != "end":
                raise parser.unexpected(f"\\\\ or \\end{{{opened.text}}}")
    parser.advance()
    return Node(_MATRICES.get(opened.text, "cases"), opened.position, args=tuple(rows))


def _case(parser: Parser) -> list[Node]:
    value = parser.relation() if parser.typeset else parser.expression()
    while parser.accept(",", "&", ";", "."):
        pass
    if parser.typeset and (parser.sees("\\\\") or parser.token.kind == "end"):
        return [value, Node("opaque", value.position, "a case with no condition")]
    words = parser.advance() if parser.token.kind == "text" else None
    if words and words.text.strip(" .,").lower() in _OTHERWISE:
        test = Node("true", words.position)
    else:
        tests = [parser.condition()]
        while parser.token.kind == "text" and parser.token.text == "and":
            parser.advance()
            tests.append(parser.condition())
        test = Node("and", tests[0].position, args=tuple(tests))
    while parser.typeset and parser.token.kind == "text":
        test = Node("opaque", parser.advance().position, "cases given in words")
    while parser.accept(",", ".", ";"):
        pass
    return [value, test]
