"""The text files beside a Curry recording."""

import re
from dataclasses import dataclass
from pathlib import Path

from somabci.recordings import limits
from somabci.recordings.formats.binary import header_text


@dataclass(frozen=True)
class CurryText:
    """A file of `Key = value` lines and of lists between START_LIST and END_LIST."""

    path: Path
    lines: list[str]

    @classmethod
    def open(cls, path: Path) -> "CurryText":
        return cls(path, header_text(path).split("\n"))

    def section(self, name: str) -> "CurryText":
        """The lines from `name START` to `name END`."""
        words = [line.split()[:2] for line in self.lines]
        if [name, "START"] not in words or [name, "END"] not in words:
            return CurryText(self.path, [])
        first, last = (words.index([name, edge]) for edge in ("START", "END"))
        return CurryText(self.path, self.lines[first:last])

    def value(self, key: str) -> str:
        pairs = (line.partition("=") for line in self.lines)
        found = (value for name, _, value in pairs if name.strip().replace("_", "").lower() == key)
        return next(found, "").strip()

    def number(self, key: str, default: float | None = None) -> float:
        if re.fullmatch(r"-?\d{1,15}(\.\d*)?([eE][-+]?\d{1,2})?", text := self.value(key)):
            return float(text)
        if text or default is None:
            raise limits.damaged(self.path, f"it gives no number for {key}")
        return default

    def lists(self, pattern: str) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        name = None
        for line in self.lines:
            if name and line.startswith(f"{name} END_LIST"):
                name = None
            elif name:
                found[name].append(line.strip())
            elif start := re.match(rf"({pattern}) START_LIST", line):
                found[name := start[1]] = []
        if name:
            raise limits.truncated(self.path, f"it ends within {name}")
        return found

    def rows(self, name: str, width: int) -> list[list[int]]:
        lines = [line for line in self.lists(name).get(name, []) if line]
        limits.check_markers(self.path, len(lines))
        rows = [line.split()[:width] for line in lines]
        whole = all(re.fullmatch(r"-?\d{1,12}", word) for row in rows for word in row)
        if not whole or any(len(row) < width for row in rows):
            raise limits.damaged(self.path, f"a row of {name} is not {width} whole numbers")
        return [list(map(int, row)) for row in rows]
