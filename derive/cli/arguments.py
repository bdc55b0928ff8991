"""The command line's grammar. argparse is used because it adds nothing to start-up time."""

import argparse
import re
from collections.abc import Sequence
from typing import NoReturn

from derive.cli.commands import COMMANDS
from derive.cli.options import Command
from derive.errors import InputError
from derive.report.formats import FORMATS

_TAKES_SEVERAL = ("--over", "--to", "--vary", "--at", "--assume")
_ANOTHER_ITEM = re.compile(r"[^-].*([=<>]|\s(integer|real|positive)$)")
_EPILOG = """examples:
  derive reproduce --out report
  derive table atwood --digits 4 --standalone --out atwood.tex
  derive integrate "x^(a-1)*exp(-b*x)" --over x=0..oo

`derive COMMAND --help` shows a command's options and an example."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        from importlib.metadata import version

        print("derive", version("bayesderive"))
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="derive",
        description="Derivations for Bayesian reliability and risk. Every digit printed is checked.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--version",
        action=_Version,
        nargs=0,
        default=argparse.SUPPRESS,
        help="show the version and exit",
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for name, command in COMMANDS.items():
        sub = commands.add_parser(
            name,
            help=command.summary,
            description=command.summary,
            epilog="examples:\n  " + "\n  ".join(command.examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        for option in command.options:
            sub.add_argument(*option.flags, **option.settings)
        _add_common(sub, command)
    return parser


def _add_common(parser: argparse.ArgumentParser, command: Command) -> None:
    add = parser.add_argument_group("symbols and accuracy").add_argument
    add(
        "--assume",
        action="append",
        metavar="FACT",
        help='as "a>0", "0<p<1" or "n integer"; repeatable'
        if command.assumes
        else argparse.SUPPRESS,
    )
    if command.derives:
        add("--at", action="append", metavar="X=V,...", help="evaluate there, as k=2,lambda=0.5")
        add(
            "--timeout", type=float, metavar="S", help="seconds for SymPy where no rule applies (5)"
        )
    digits = "significant digits, all correct (6)" if command.computes else argparse.SUPPRESS
    add("--digits", type=int, metavar="N", help=digits)
    shown = command.has_interval
    add(
        "--level",
        metavar="P",
        help="the interval's probability (0.9)" if shown else argparse.SUPPRESS,
    )
    add(
        "--interval",
        choices=("equal", "hpd", "lower", "upper"),
        help="its kind (equal)" if shown else argparse.SUPPRESS,
    )
    add = parser.add_argument_group("output").add_argument
    add("--format", choices=FORMATS, help="table by default; with --out, the extension decides")
    add("--standalone", action="store_true", help="a whole LaTeX document, not a fragment")
    if not command.writes_folder:
        add("--out", metavar="FILE", help="write the result to a file")
    if command.computes:
        add("--plot", metavar="FILE", help="draw a PNG, SVG or PDF picture")
    if command.writes_code:
        add(
            "--code",
            choices=("numpy", "mpmath", "r", "c"),
            help="print self-contained code instead",
        )


def spelled_out(argv: Sequence[str]) -> list[str]:
    """Repeat an option before each of its items, and keep `-x*log(x)` from looking like an option."""
    spelled: list[str] = []
    collecting = None
    for word in argv:
        if collecting and spelled[-1] != collecting:
            # A formula in LaTeX may hold an equals sign, but only inside braces.
            if _ANOTHER_ITEM.match(re.sub(r"\{[^{}]*\}|\([^()]*\)", "", word)):
                spelled.append(collecting)
            else:
                collecting = None
        if word in _TAKES_SEVERAL:
            collecting = word
        is_formula = (
            word.startswith("-") and not word.startswith("--") and word not in ("-h", "-e", "-")
        )
        spelled.append(word + " " if is_formula and spelled else word)
    return spelled
