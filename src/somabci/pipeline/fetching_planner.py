"""The planner of a run, which first fetches the cohorts whose sessions only their files show."""

from collections.abc import Callable
from pathlib import Path

from somabci.study.cohort import Cohort
from somabci.study.config_models import ConfigModels
from somabci.study.main_config import Settings
from somabci.study.planner import Planner
from somabci.study.sources.source import Search


class FetchingPlanner(Planner):
    """`may_write` is false in a dry run, which only says what it would fetch."""

    def __init__(
        self, root: Path, settings: Settings, models: ConfigModels, may_write: Callable[[], bool]
    ) -> None:
        super().__init__(root, settings, models)
        self._may_write = may_write

    def add_cohort(self, name: str, cohort: Cohort) -> None:
        search = Search(self.root, name, cohort.population, self.settings)
        whole = [own for own in cohort.exclude if own.session is None and own.run is None]
        left_out = {own.subject for own in whole}
        absent = {*cohort.source.fetch(search, left_out, dry_run=not self._may_write())}
        if absent:  # their sessions and runs are not known yet, so no exclusion can match one
            known = tuple(own for own in cohort.exclude if own.subject not in absent)
            cohort = cohort.model_copy(update={"exclude": known})
        super().add_cohort(name, cohort)
