"""What an analysis tells the shared code about itself."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from somabci.report.sections import Section
from somabci.study.base_study import BaseStudy
from somabci.study.cohort import Cohort
from somabci.study.plan import Plan


@dataclass(frozen=True)
class Analysis:
    """Each folder's registration.py holds one. Snakemake loads it, so it imports no numerics."""

    study: type[BaseStudy]  # its `analysis` field gives the name
    sections: Callable[[Plan], Iterable[Section]]  # the tables, figures and chapters of a study
    header_check: str  # a module with check_headers(runs, plan, entry)
    rules: tuple[str, ...]  # files in workflow/rules/
    cohort: type[Cohort] = Cohort
    # Whether `add-cohort` proposes it for a cohort with these classes.
    suits: Callable[[Sequence[str]], bool] = lambda classes: False

    @property
    def name(self) -> str:
        return str(self.study.model_fields["analysis"].default)
