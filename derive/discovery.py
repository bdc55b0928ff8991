"""Kernels, life models and output formats are found by their folder, so a new one is one new file."""

import pkgutil
from importlib import import_module
from typing import TypeVar

_T = TypeVar("_T")


def modules_in(package: str) -> list[str]:
    """The names of a package's modules, in order, without loading them."""
    found = pkgutil.iter_modules(import_module(package).__path__)
    return sorted(module.name for module in found if not module.name.startswith("_"))


def declared_in(package: str, kind: type[_T]) -> list[_T]:
    """The objects of a kind that the modules hold: by file name, then from top to bottom."""
    modules = [import_module(f"{package}.{name}") for name in modules_in(package)]
    found = (item for module in modules for item in vars(module).values())
    return list(dict.fromkeys(item for item in found if isinstance(item, kind)))
