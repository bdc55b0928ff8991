"""A document as LaTeX that needs only amsmath and booktabs, and stays within the margins."""

import re
from collections.abc import Iterator, Sequence

from derive.report import tex
from derive.report.document import Block, Cell, Document, Entries, Paragraph, Steps, Table, listed
from derive.written import Maths

# In widths of a digit, for the 345 pt line of a plain article.
_LINE = 66
_ROWS_ON_A_PAGE = 44
_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,booktabs}
\usepackage[margin=1in]{geometry}
\begin{document}
"""


def render(document: Document) -> str:
    parts = [rf"\subsection*{{{tex.escaped(document.title)}}}", *map(_block, document.blocks)]
    return "% Needs the packages amsmath and booktabs.\n" + "\n\n".join(parts) + "\n"


def standalone(fragment: str) -> str:
    return _PREAMBLE + fragment.partition("\n")[2] + "\\end{document}\n"


def _inline(*parts: Cell) -> str:
    return "".join(
        tex.escaped(part)
        if isinstance(part, str)
        else f"${part.flowing_latex if isinstance(part, Maths) else tex.number(part)}$"
        for part in parts
    )


def _block(block: Block) -> str:
    if isinstance(block, Paragraph):
        return r"{\raggedright " + _inline(*block.parts) + r"\par}"
    if isinstance(block, Steps):
        items = (
            rf"\item {_inline(step.rule, *((': ', step.aside) if step.aside else ()))}"
            f"\n{_display(step.maths.latex, step.maths.flowing_latex)}"
            for step in block.steps
        )
        return "\n".join([r"\begin{enumerate}", *items, r"\end{enumerate}"])
    if isinstance(block, Entries):
        return "\n".join([r"\begin{description}", *_entries(block), r"\end{description}"])
    return "\n\n".join(_tables(block))


def _entries(block: Entries) -> Iterator[str]:
    for entry in block.entries:
        stacked, flowing = (" = ".join(tex.entry_sides(entry, flow)) for flow in (False, True))
        conditions = _inline("for ", *listed(entry.conditions)) if entry.conditions else ""
        label = rf"\item[{tex.escaped(entry.label[0].upper() + entry.label[1:])}]"
        if _width(stacked) + len(entry.label) < _LINE - 6:
            yield rf"{label} \raggedright $\displaystyle {stacked}$" + (
                rf"\quad {conditions}" if conditions else ""
            )
        else:
            yield rf"{label} \raggedright {conditions}\mbox{{}}" + "\n" + _display(stacked, flowing)


def _display(stacked: str, flowing: str) -> str:
    if _width(stacked) <= _LINE - 6:
        return rf"\[ {stacked} \]"
    return rf"\begin{{quote}}\raggedright $\displaystyle {tex.breakable(flowing)}$\end{{quote}}"


_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_WIDTHS = {"+": 2.5, "-": 2.2, "=": 2.8, "<": 2.8, ">": 2.8, r"\int": 2.5, r"\sum": 3.2, r"\,": 0.4}
_WIDTHS |= dict.fromkeys((r"\log", r"\exp", r"\sin", r"\cos", r"\det", r"\times", r"\propto"), 3.2)
_WIDTHS |= dict.fromkeys((r"\arcsin", r"\arccos", r"\arctan"), 6)
_WIDTHS |= dict.fromkeys(
    (r"\mathrm", r"\text", r"\operatorname", r"\mathit", r"\begin", r"\end"), 0
)
_WIDTHS |= {r"\left": 0.4, r"\right": 0.4, r"\sqrt": 2}


def _width(latex: str) -> float:
    """An estimate, on the generous side, of how wide a formula is set."""
    tokens = iter(_TOKEN.findall(latex))

    def item(token: str) -> float:
        if token == "{":
            return run()
        if token in (r"\frac", r"\binom"):
            return max(item(next(tokens)), item(next(tokens))) + (1 if token == r"\frac" else 3)
        if token in "^_":
            return 0.75 * item(next(tokens))
        return _WIDTHS.get(token, 1 if token.isdigit() or token in "()." else 1.25)

    def run() -> float:
        rows = [0.0]
        for token in tokens:
            if token == "}":
                break
            if token == "\\\\":
                rows.append(rows[0] / 4)
            else:
                rows[-1] += item(token)
        return max(rows)

    return run()


def _tables(table: Table) -> Iterator[str]:
    """One table, or several if it is too long for a page or too wide for a line."""
    headers = [_inline(header) for header in table.headers]
    columns = [_Column(column) for column in zip(*table.rows, strict=True)]
    groups: list[list[int]] = [[0]]
    for index in range(1, len(columns)):
        if len(groups[-1]) > 1 and sum(columns[i].width for i in (*groups[-1], index)) > _LINE:
            groups.append([0])
        groups[-1].append(index)
    height = _ROWS_ON_A_PAGE // max(column.lines for column in columns) or 1
    pages = [(group, start) for group in groups for start in range(0, len(table.rows), height)]
    for number, (group, start) in enumerate(pages):
        body = [
            " & ".join(columns[i].cells[row] for i in group) + r" \\"
            for row in range(start, min(start + height, len(table.rows)))
        ]
        count = sum(columns[i].span for i in group)
        spanner = [
            rf"{'&' * columns[0].span} \multicolumn{{{count - columns[0].span}}}{{c}}{{{tex.escaped(table.spanner)}}} \\",
            rf"\cmidrule(l){{{columns[0].span + 1}-{count}}}",
        ]
        yield "\n".join(
            [
                *([r"\clearpage"] if number and number % 8 == 0 else []),
                *([r"\addtocounter{table}{-1}"] if number else []),
                r"\begin{table}[!htbp]",
                r"\centering",
                rf"\caption{{{'Continued.' if number else tex.escaped(table.caption)}}}",
                r"\smallskip",
                rf"\begin{{tabular}}{{{''.join(columns[i].specification for i in group)}}}",
                r"\toprule",
                *(spanner if table.spanner else []),
                " & ".join(
                    rf"\multicolumn{{{columns[i].span}}}{{c}}{{{headers[i]}}}" for i in group
                )
                + r" \\",
                r"\midrule",
                *body,
                r"\bottomrule",
                r"\end{tabular}",
                r"\end{table}",
            ]
        )


class _Column:
    """Numbers are split at the decimal point over two columns, to line the points up."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        shown = [_inline(cell) for cell in cells]
        widest = max(_width(text.replace("$", "")) for text in shown)
        self.width, self.lines, self.span = widest + 3, 1, 2
        if widest > _LINE - 4:
            self.width, self.lines, self.span = _LINE, int(widest // 45) + 1, 1
            self.specification = r"p{0.72\linewidth}"
            self.cells = [
                rf"\raggedright {tex.breakable(text)}\let\\\tabularnewline" for text in shown
            ]
            return
        self.specification = "r@{}l"
        self.cells = [
            re.sub(r"^\$(-?\d+)([. ].*)\$$", r"$\1$ & ${}\2$", text).replace("${}.", "$.")
            if re.match(r"\$-?\d+[. ]", text)
            else f"{text} &"
            for text in shown
        ]
