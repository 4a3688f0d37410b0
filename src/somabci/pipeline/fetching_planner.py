"""The planner of a run, which first fetches the cohorts whose sessions only their files show."""

import math
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from somabci.common.wording import listed
from somabci.study.base_study import BaseStudy
from somabci.study.cohort import Cohort
from somabci.study.config_files import ConfigModels, load_cohort
from somabci.study.main_config import Settings
from somabci.study.plan import Plan
from somabci.study.planner import Planner
from somabci.study.sessions import DOWNLOADS


class FetchingPlanner(Planner):
    """`may_write` is false in a dry run, which only says what it would fetch."""

    def __init__(
        self, root: Path, settings: Settings, models: ConfigModels, may_write: Callable[[], bool]
    ) -> None:
        super().__init__(root, settings, models)
        self._may_write = may_write

    def plan_of(self, name: str, study: BaseStudy) -> Plan:
        names = {entry.cohort for entries in study.arms.values() for entry in entries}
        self._state_disk_need(name, sorted(names - set(self._cohorts)))
        return super().plan_of(name, study)

    def _state_disk_need(self, study: str, names: list[str]) -> None:
        """For all cohorts together, before the first is fetched."""
        cohorts = {name: load_cohort(self.root, name, self.models) for name in names}
        needs = {
            name: cohort.source.bytes_to_fetch(self.search(name, cohort), _left_out(cohort))
            for name, cohort in cohorts.items()
        }
        if all(need == 0 for need in needs.values()):
            return
        total = sum(filter(None, needs.values()))
        places = (self.root / own for own in (DOWNLOADS, *DOWNLOADS.parents))
        free = shutil.disk_usage(next(filter(Path.exists, places))).free
        lines = [f"{study}: {_size(free)} of disk are free."]
        if total:
            lines.append(f"The runs to fetch need roughly {_size(total)}, beside the downloads.")
        if unknown := [name for name, need in needs.items() if need is None]:
            lines.append(f"The size of {listed(unknown)} is not known.")
        if total > free:
            lines.append("That may not fit: free some space, or list fewer 'subjects'.")
        print(" ".join(lines), file=sys.stderr, flush=True)

    def add_cohort(self, name: str, cohort: Cohort) -> None:
        search = self.search(name, cohort)
        left_out = _left_out(cohort)
        with _stopping_at_ctrl_c():
            absent = {*cohort.source.fetch(search, left_out, dry_run=not self._may_write())}
        if absent:  # their sessions and runs are not known yet, so no exclusion can match one
            known = tuple(own for own in cohort.exclude if own.subject not in absent)
            cohort = cohort.model_copy(update={"exclude": known})
        super().add_cohort(name, cohort)


def _left_out(cohort: Cohort) -> set[str]:
    return {own.subject for own in cohort.exclude if own.session is None and own.run is None}


def _size(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:,.0f} GB" if n_bytes >= 5e9 else f"{math.ceil(n_bytes / 1e6):,} MB"


@contextmanager
def _stopping_at_ctrl_c() -> Iterator[None]:
    """Snakemake plans inside asyncio, which would hold the signal until the download ends."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
