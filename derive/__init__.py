"""Symbolic and numeric derivations for Bayesian reliability and risk.

Each command of the `derive` program is a function here, with the same name and arguments.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from derive.errors import DeriveError, InputError, NoAnswer

if TYPE_CHECKING:
    from derive.commands.formula import Formula
    from derive.commands.moment_formulas import MomentFormulas, moments
    from derive.commands.new_density import NewDensity, transform
    from derive.commands.priors import Prior, prior
    from derive.commands.table_result import Table
    from derive.commands.tables import table
    from derive.commands.totals import Total, integrate, sum
    from derive.commands.verdicts import Verification, verify

__all__ = [
    "DeriveError",
    "Formula",
    "InputError",
    "MomentFormulas",
    "NewDensity",
    "NoAnswer",
    "Prior",
    "Table",
    "Total",
    "Verification",
    "integrate",
    "moments",
    "prior",
    "sum",
    "table",
    "transform",
    "verify",
]

# Loaded on first use, so that `derive --help` does not wait for SymPy.
_HOMES = {
    "formula": ("Formula",),
    "moment_formulas": ("MomentFormulas", "moments"),
    "new_density": ("NewDensity", "transform"),
    "priors": ("Prior", "prior"),
    "table_result": ("Table",),
    "tables": ("table",),
    "totals": ("Total", "integrate", "sum"),
    "verdicts": ("Verification", "verify"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"derive.commands.{module}"), name)
    raise AttributeError(f"module 'derive' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
