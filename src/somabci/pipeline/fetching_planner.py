"""The planner of a run, which first fetches the cohorts whose sessions only their files show."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from somabci.study.cohort import Cohort
from somabci.study.config_files import ConfigModels
from somabci.study.main_config import Settings
from somabci.study.planner import Planner


class FetchingPlanner(Planner):
    """`may_write` is false in a dry run, which only says what it would fetch."""

    def __init__(
        self, root: Path, settings: Settings, models: ConfigModels, may_write: Callable[[], bool]
    ) -> None:
        super().__init__(root, settings, models)
        self._may_write = may_write

    def add_cohort(self, name: str, cohort: Cohort) -> None:
        search = self.search(name, cohort)
        whole = [own for own in cohort.exclude if own.session is None and own.run is None]
        left_out = {own.subject for own in whole}
        with _stopping_at_ctrl_c():
            absent = {*cohort.source.fetch(search, left_out, dry_run=not self._may_write())}
        if absent:  # their sessions and runs are not known yet, so no exclusion can match one
            known = tuple(own for own in cohort.exclude if own.subject not in absent)
            cohort = cohort.model_copy(update={"exclude": known})
        super().add_cohort(name, cohort)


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
