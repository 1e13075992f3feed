"""A trained model in memory."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Model:
    """The bytes of a ``.ppm`` file. It can be pickled, and the command and a suite can use what it saves."""

    content: bytes = field(repr=False)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Model:
        """Read a file. It is checked when it is first used."""
        return Model(Path(path).read_bytes())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file, which appears only when it is whole."""
        target = Path(path)
        unfinished = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        unfinished.write_bytes(self.content)
        unfinished.replace(target)
