"""A text file, in whatever encoding it was saved."""

import codecs
import re
from pathlib import Path

from derive.errors import InputError

MOST_BYTES = 20_000_000
_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")]
_MARKS += [(codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return decoded(file.read(MOST_BYTES + 1), str(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def require_size(data: bytes, name: str, most_bytes: int) -> None:
    if len(data) > most_bytes:
        raise InputError(f"{name} is larger than {most_bytes // 10**6} MB")


def decoded(data: bytes, name: str, most_bytes: int = MOST_BYTES) -> str:
    require_size(data, name, most_bytes)
    if data.startswith((b"%PDF", b"PK\x03\x04")):
        raise InputError(f"{name} is a PDF or a zipped document; give its LaTeX or Markdown source")
    try:
        text = data.decode(
            next((code for mark, code in _MARKS if data.startswith(mark)), "utf-8-sig")
        )
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text and b"\0" not in data and _looks_western(data):
        text = data.decode("cp1252", "replace")
    elif "\0" in text:
        from charset_normalizer import from_bytes

        guess = from_bytes(data).best()
        if guess is None or "\0" in str(guess):
            raise InputError(f"{name} is not a text file")
        text = str(guess)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _looks_western(data: bytes) -> bool:
    """Detection is unreliable on a few accents, and other scripts come in long runs of high bytes."""
    return not re.search(rb"[\x80-\xff]{3}|[\x01-\x08]", data)
