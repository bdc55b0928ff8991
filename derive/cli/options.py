"""How a command and its options are described."""

from dataclasses import dataclass
from typing import Any


class Option:
    """The arguments of argparse's `add_argument`."""

    def __init__(
        self, name: str, metavar: str | None, help: str, short: str = "", **settings: Any
    ) -> None:
        self.name, self.flags = name, [short, name] if short else [name]
        self.settings = {"help": help, **({"metavar": metavar} if metavar else {}), **settings}


def flag(name: str, help: str) -> Option:
    return Option(name, None, help, action="store_true")


def repeated(name: str, metavar: str, help: str, **settings: Any) -> Option:
    return Option(name, metavar, help, action="append", **settings)


@dataclass(frozen=True)
class Command:
    summary: str
    options: tuple[Option, ...]
    examples: tuple[str, ...]
    writes_code: bool = True
    has_interval: bool = False
    derives: bool = True
    """Whether it takes --at, and gives SymPy time."""
    computes: bool = True
    """Whether it takes --digits and --plot."""
    assumes: bool = True
    writes_folder: bool = False
    """Whether --out is the command's own, and names a folder."""
