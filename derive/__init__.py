"""Symbolic and numeric derivations for Bayesian reliability and risk.

Each command of the `derive` program is a function here, with the same name and arguments.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from derive.errors import DeriveError, InputError, NoAnswer
from derive.models.declarations import LifeModel

if TYPE_CHECKING:
    from derive.commands.comparisons import Comparison, compare
    from derive.commands.decisions import Decision, decide
    from derive.commands.derivations import Derivation, show
    from derive.commands.event_counts import events
    from derive.commands.fleets.command import Counts, counts
    from derive.commands.formula import Formula
    from derive.commands.lives import Life, life
    from derive.commands.maximum_entropy import MaxEntDensity, maxent
    from derive.commands.moment_formulas import MomentFormulas, moments
    from derive.commands.new_density import NewDensity, transform
    from derive.commands.priors import Prior, prior
    from derive.commands.probability import Probability
    from derive.commands.regressions import regress
    from derive.commands.simulation import Simulation, simulate
    from derive.commands.systems import System, system
    from derive.commands.table_result import Table
    from derive.commands.tables import table
    from derive.commands.totals import Total, integrate, sum
    from derive.commands.updating.command import update
    from derive.commands.updating.result import Update
    from derive.commands.verdicts import Verification, verify
    from derive.reproduction.command import Reproduction, reproduce

__all__ = [
    "Comparison",
    "Counts",
    "Decision",
    "Derivation",
    "DeriveError",
    "Formula",
    "InputError",
    "Life",
    "LifeModel",
    "MaxEntDensity",
    "MomentFormulas",
    "NewDensity",
    "NoAnswer",
    "Prior",
    "Probability",
    "Reproduction",
    "Simulation",
    "System",
    "Table",
    "Total",
    "Update",
    "Verification",
    "compare",
    "counts",
    "decide",
    "events",
    "integrate",
    "life",
    "maxent",
    "moments",
    "prior",
    "regress",
    "reproduce",
    "show",
    "simulate",
    "sum",
    "system",
    "table",
    "transform",
    "update",
    "verify",
]

# Loaded on first use, so that `derive --help` does not wait for SymPy.
_HOMES = {
    "reproduction.command": ("Reproduction", "reproduce"),
    "commands.comparisons": ("Comparison", "compare"),
    "commands.derivations": ("Derivation", "show"),
    "commands.event_counts": ("events",),
    "commands.lives": ("Life", "life"),
    "commands.maximum_entropy": ("MaxEntDensity", "maxent"),
    "commands.probability": ("Probability",),
    "commands.regressions": ("regress",),
    "commands.formula": ("Formula",),
    "commands.moment_formulas": ("MomentFormulas", "moments"),
    "commands.new_density": ("NewDensity", "transform"),
    "commands.priors": ("Prior", "prior"),
    "commands.table_result": ("Table",),
    "commands.tables": ("table",),
    "commands.totals": ("Total", "integrate", "sum"),
    "commands.updating.command": ("update",),
    "commands.updating.result": ("Update",),
    "commands.decisions": ("Decision", "decide"),
    "commands.fleets.command": ("Counts", "counts"),
    "commands.simulation": ("Simulation", "simulate"),
    "commands.systems": ("System", "system"),
    "commands.verdicts": ("Verification", "verify"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"derive.{module}"), name)
    raise AttributeError(f"module 'derive' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
