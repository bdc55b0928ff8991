"""Starting one of our own modules as a child process, alike on every platform."""

import os
import sys
from pathlib import Path


def command(module: str) -> list[str]:
    # -P keeps the user's folder off the path, where a file could pose as a module.
    return [sys.executable, "-P", "-m", module]


def environment() -> dict[str, str]:
    """The child finds this very copy of the package, and orders its sets the same every time."""
    roots = filter(
        None, [str(Path(__file__).resolve().parent.parent), os.environ.get("PYTHONPATH")]
    )
    return {**os.environ, "PYTHONPATH": os.pathsep.join(roots), "PYTHONHASHSEED": "0"}
