"""A decision problem as it is stored: TOML or JSON, or the same as a Python mapping."""

import json
import os
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from derive.data.sheet import label
from derive.data.text_file import MOST_BYTES, decoded
from derive.errors import InputError

FORMAT = 1
_KEYS = ("format", "states", "prior", "losses", "test", "rules")
_TEST_KEYS = ("model", "outcomes", "size", "cost", "fixed_cost", "step", "largest")


@dataclass(frozen=True)
class DecisionFile:
    """Every number is still its text. A prior or loss is a list, with one entry a state, or a formula."""

    name: str
    folder: Path
    states: list[str]
    prior: list[str] | str
    losses: dict[str, list[str] | str]
    outcomes: dict[str, list[str]]
    test: dict[str, str]
    rules: dict[str, list[str]]


def read_decision(source: str | os.PathLike[str] | Mapping[str, Any]) -> DecisionFile:
    name, folder = (
        ("the problem", Path())
        if isinstance(source, Mapping)
        else (os.fspath(source), Path(source).parent)
    )
    found = _table(source if isinstance(source, Mapping) else _loaded(name), name, _KEYS)
    if str(found.get("format", FORMAT)) != str(FORMAT):
        raise InputError(
            f"{name} has format {found['format']}, and this version reads format {FORMAT}"
        )
    if missing := [key for key in ("prior", "losses") if key not in found]:
        raise InputError(f"{name} has no {missing[0]}")
    given = found.get("states", list(found["prior"]) if isinstance(found["prior"], Mapping) else [])
    states = _texts(given, f"{name}: states")
    if len(set(states)) < len(states):
        raise InputError(f"{name}: two states have the same name")

    def by_state(value: object, place: str) -> list[str]:
        if isinstance(value, Mapping):
            value = [
                cell for state in states for key, cell in value.items() if label(key) == state
            ] * (len(value) == len(states))
        if len(cells := _texts(value, f"{name}: {place}")) != len(states) or not states:
            raise InputError(
                f"{name}: {place} needs one number for each of the states "
                f"({', '.join(states) or 'none are listed'})"
            )
        return cells

    def either(value: object, place: str) -> list[str] | str:
        return (
            label(value)
            if isinstance(value, str | int | float | Decimal)
            else by_state(value, place)
        )

    test = dict(_table(found.get("test", {}), f"{name}: test", _TEST_KEYS))
    outcomes = _table(test.pop("outcomes", {}), f"{name}: test.outcomes")
    losses, rules = (_table(found.get(key, {}), f"{name}: {key}") for key in ("losses", "rules"))
    if len(losses) < 2:
        raise InputError(f"{name}: losses needs two actions or more")
    return DecisionFile(
        name,
        folder,
        states,
        either(found["prior"], "prior"),
        {label(action): either(loss, f"losses.{action}") for action, loss in losses.items()},
        {label(x): by_state(row, f"test.outcomes.{x}") for x, row in outcomes.items()},
        {key: label(value) for key, value in test.items()},
        {label(rule): _texts(actions, f"{name}: rules.{rule}") for rule, actions in rules.items()},
    )


def _loaded(name: str) -> object:
    try:
        with Path(name).open("rb") as file:
            text = decoded(file.read(MOST_BYTES + 1), name)
        load = json.loads if text.lstrip().startswith("{") else tomllib.loads
        return load(text, parse_float=Decimal)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{name} is nested too deeply to be a decision problem") from None
    except ValueError as error:
        raise InputError(f"{name} is not valid TOML or JSON: {error}") from None


def _table(value: object, place: str, keys: Sequence[str] = ()) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{place} must be a table of names and values")
    if keys and (unknown := [key for key in value if key not in keys]):
        raise InputError(
            f"{place} has the unknown key '{label(unknown[0])}'; the keys are {', '.join(keys)}"
        )
    return value


def _texts(value: object, place: str) -> list[str]:
    if isinstance(value, str) or not isinstance(value, Sequence):
        raise InputError(f"{place} must be a list")
    return list(map(label, value))
