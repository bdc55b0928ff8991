"""The output formats. To add one, write a module with `render` and list it here."""

from pathlib import Path
from typing import NamedTuple

from derive.errors import InputError


class Format(NamedTuple):
    """A data format renders a result's dictionary; any other renders its document."""

    module: str
    extensions: tuple[str, ...]
    is_data: bool = False


FORMATS = {
    "table": Format("terminal", (".txt",)),
    "json": Format("json_text", (".json",), is_data=True),
    "csv": Format("csv_text", (".csv",), is_data=True),
    "markdown": Format("markdown", (".md", ".markdown")),
    "latex": Format("latex", (".tex",)),
    "html": Format("html", (".html", ".htm")),
}
PICTURES = (".png", ".svg", ".pdf")


def format_of(path: Path, asked: str | None) -> str:
    """The format that was asked for, or else the one that the extension names."""
    named = next((name for name, f in FORMATS.items() if path.suffix.lower() in f.extensions), None)
    if found := asked or named:
        return found
    known = ", ".join(f.extensions[0] for f in FORMATS.values())
    raise InputError(
        f"the name {path} does not say what to write: end it in {known}, or give --format"
    )


def picture_format(path: Path) -> str:
    if path.suffix.lower() not in PICTURES:
        raise InputError(f"a plot's name ends in {', '.join(PICTURES)}, and {path} does not")
    return path.suffix.lower()[1:]
