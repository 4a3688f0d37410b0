"""What preprocessing adds to a study, and what its session jobs are given."""

from somabci.analyses.analysis import SessionScore
from somabci.common.config_model import CueSpan, Model
from somabci.common.deferred import deferred_imports
from somabci.report.sections import Section
from somabci.study.plan import Plan, SetPlan
from somabci.trials.preprocessing.settings import Preprocess

with deferred_imports():
    from somabci.analyses.preprocessing.report import chapter

PREPROCESSING_TABLES = ("preprocessing",)


class PreprocessingJob(Model):
    settings: Preprocess
    cues: tuple[str, ...]
    window: CueSpan


def preprocessing_job(plan: Plan, entry: SetPlan, without: str | None = None) -> PreprocessingJob:
    """`without` is one of the comparisons: what to leave out."""
    asked = plan.study.preprocess
    settings = asked.comparisons()[without] if without else asked
    cues, window = plan.study.trials_of(entry.classes)
    return PreprocessingJob(settings=settings, cues=tuple(cues), window=window)


def comparison_suffix(without: str) -> str:
    return f"without-{without}.json"


def comparison_suffixes(plan: Plan) -> list[str]:
    return list(map(comparison_suffix, plan.study.preprocess.comparisons()))


def preprocessing_section(plan: Plan, score: SessionScore) -> Section | None:
    if not plan.study.preprocess.is_on:
        return None
    tables = PREPROCESSING_TABLES if any(plan.recordings()) else ()
    return Section(tables, chapter=chapter, options={"score": score.name})
