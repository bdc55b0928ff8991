"""Finished batches on disk, a line each, so that an interrupted study resumes."""

import json
from pathlib import Path
from typing import Any

from derive.errors import InputError
from derive.models.study.trial import Batch

_HEADER = b'{"derive simulate": 1}\n'
_WIDTHS = {"log_chance": 4, "error": 5, "spikes": 4, "unsettled": 3}


class Checkpoint:
    def __init__(self, path: Path) -> None:
        self.path, self.done = path, dict[Batch, Any]()
        try:
            data = path.read_bytes() if path.exists() else b""
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if not (data.startswith(_HEADER) or _HEADER.startswith(data)):
            raise InputError(f"{path} is not a checkpoint of this study; name another file")
        self._append(_HEADER[len(data) :])
        for line in data.splitlines()[1:]:
            try:
                fields, scores = json.loads(line)
                batch = Batch(*fields)
                if all(
                    list(map(len, scores[key])) == [batch.size] * n for key, n in _WIDTHS.items()
                ):
                    self.done[batch] = scores
            except (ValueError, TypeError, KeyError):
                # A line that an interruption cut short; its batch is run again.
                continue

    def add(self, batch: Batch, scores: Any) -> None:
        self._append(b"\n" + json.dumps([batch, scores]).encode())

    def _append(self, data: bytes) -> None:
        try:
            with self.path.open("ab") as file:
                file.write(data)
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None
