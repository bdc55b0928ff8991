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
    "comparisons": ("Comparison", "compare"),
    "derivations": ("Derivation", "show"),
    "event_counts": ("events",),
    "lives": ("Life", "life"),
    "maximum_entropy": ("MaxEntDensity", "maxent"),
    "probability": ("Probability",),
    "regressions": ("regress",),
    "formula": ("Formula",),
    "moment_formulas": ("MomentFormulas", "moments"),
    "new_density": ("NewDensity", "transform"),
    "priors": ("Prior", "prior"),
    "table_result": ("Table",),
    "tables": ("table",),
    "totals": ("Total", "integrate", "sum"),
    "updating.command": ("update",),
    "updating.result": ("Update",),
    "decisions": ("Decision", "decide"),
    "fleets.command": ("Counts", "counts"),
    "simulation": ("Simulation", "simulate"),
    "systems": ("System", "system"),
    "verdicts": ("Verification", "verify"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"derive.commands.{module}"), name)
    raise AttributeError(f"module 'derive' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
