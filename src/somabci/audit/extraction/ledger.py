"""The claims file that grows as a paper is read, and the audit's word on a single reading.

The audit gives every verdict. Here it is only asked whether a reading fits, since a misfit on a
doubtful reading is more likely our misreading than the paper's slip.
"""

import re
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from somabci.audit.claims import ClaimsFile
from somabci.audit.extraction.document import Box, UnreadableError, refuse_if_over
from somabci.audit.extraction.finders.found import Claim, Found, Series
from somabci.audit.extraction.listing import PREFIX, UNCHECKED
from somabci.audit.findings import Finding
from somabci.audit.paper import Paper
from somabci.audit.verdicts import audit
from somabci.common.errors import UserError

MAX_SEARCH_SECONDS = 60  # of CPU time
OUT_OF_RANGE = "its numbers are outside the range that they can have"

_BEST_FIRST = ("consistent", "needs-data", "rounding", "ambiguous", "inconsistent")
_MISFITS = ("ambiguous", "inconsistent")


class Spot(NamedTuple):
    """Where a claim stands in a PDF."""

    around: Sequence[Box]
    marked: Sequence[Box]


class Ledger:
    def __init__(self) -> None:
        self.claims: dict[str, Claim] = {}
        self.captions: dict[str, Claim] = {}
        self.tables: dict[str, Any] = {}
        self.spots: dict[str, Spot] = {}
        self._columns: dict[Series, str] = {}
        self._tables: dict[tuple[str, tuple[str, ...]], str] = {}
        self._counts: Counter[str] = Counter()
        self._unchecked: set[tuple[str, str, str]] = set()
        self._results = 0
        self._deadline = time.process_time() + MAX_SEARCH_SECONDS

    def spend(self, results: int) -> None:
        self._results += results
        refuse_if_over(results=self._results)
        if time.process_time() > self._deadline:
            raise UnreadableError(
                f"searching it takes over the limit of {MAX_SEARCH_SECONDS} s. Give it in parts"
            )

    def add(
        self, kind: str, claim: Claim, place: str, quote: str, spot: Spot | None = None
    ) -> None:
        name, quoted = self._new_id(kind), {"quote": quote} if quote.strip() else {}
        self.claims[name] = {"says": claim["says"], "at": place, **quoted, **self.resolved(claim)}
        if spot and spot.around:
            self.spots[name] = spot

    def add_unchecked(self, why: str, place: str, quote: str = "") -> None:
        if (why, place, quote) not in self._unchecked:
            self._unchecked.add((why, place, quote))
            self.add(UNCHECKED, {"says": PREFIX + why}, place, quote)

    def add_caption(self, caption: Claim) -> None:
        self.captions[self._new_id("caption")] = self.resolved(caption)

    def resolved(self, content: Any) -> Any:
        """With each series in a table, and its id in its place."""
        if isinstance(content, Series):
            return self._column(content)
        if isinstance(content, Mapping):
            return {key: self.resolved(value) for key, value in content.items()}
        return [self.resolved(item) for item in content] if isinstance(content, list) else content

    def _new_id(self, kind: str) -> str:
        self._counts[kind] += 1
        return f"{kind}-{self._counts[kind]}"

    def _column(self, series: Series) -> str:
        """A check needs a full column, so series with other rows make a table of their own."""
        if series in self._columns:
            return self._columns[series]
        labels = tuple(label for label, _ in series.values)
        if (series.at, labels) not in self._tables:
            name = self._tables[series.at, labels] = self._new_id("table")
            keys = _keys(labels)
            self.tables[name] = {
                "says": "The rows as read",
                "at": series.at,
                "inputs": True,
                "columns": {},
                "rows": {key: [] for key in keys},
                "labels": {
                    key: label for key, label in zip(keys, labels, strict=True) if key != label
                },
            }
        name = self._tables[series.at, labels]
        table = self.tables[name]
        key = f"c{len(table['columns']) + 1}"
        table["columns"][key] = {"says": series.name}
        for cells, (_, value) in zip(table["rows"].values(), series.values, strict=True):
            cells.append(value)
        cell = f"{next(iter(table['rows']))}." * (len(labels) == 1)
        self._columns[series] = f"{name}.{cell}{key}"
        return self._columns[series]


def _keys(labels: Sequence[str]) -> list[str]:
    keys = [re.sub(r"[^A-Za-z0-9]+", "-", label).strip("-")[:30] for label in labels]
    keys = [key if key[:1].isalpha() else f"row-{key}" for key in keys]
    is_usable = len(set(keys)) == len(keys) and not {"row-", "null"} & set(keys)
    return keys if is_usable else [f"row-{n}" for n in range(1, len(keys) + 1)]


def settle(found: Found) -> Claim | str:
    """The claim in its best fitting reading, or why there is none."""
    judged: list[tuple[Finding, Claim]] = []
    for claim in found.claims:
        for finding in findings_of([claim]):
            judged.append((finding, claim))
        if judged and judged[-1][0].verdict == "consistent":
            break
    if not judged:
        return OUT_OF_RANGE
    finding, claim = min(judged, key=lambda pair: _BEST_FIRST.index(pair[0].verdict))
    if found.doubt and finding.verdict in _MISFITS:
        return f"{found.doubt}. As read: {finding.reason.rstrip('.')}"
    return claim


def findings_of(claims: Sequence[Claim]) -> list[Finding]:
    """Nothing where the audit refuses the numbers, as it does an r above 1."""
    ClaimsFile.model_rebuild()  # does nothing after the first time; unbuilt, each use takes 0.1 s
    trial = Ledger()
    for claim in claims:
        trial.add("claim", claim, "here", "")
    try:
        return audit(Paper.from_mapping({"claims": trial.claims, "tables": trial.tables}, "paper"))
    except UserError:
        return []
