"""The registration of the two-class analysis: its measures, in the order of the report."""

from collections.abc import Iterator
from pathlib import Path

from somabci.analyses.analysis import Analysis
from somabci.analyses.cued.settings import MAP_TABLES
from somabci.analyses.two_class.accuracy.contents import (
    accuracy_figures,
    compares_with_published,
    selection_figure,
)
from somabci.analyses.two_class.grid.contents import choice_sections
from somabci.analyses.two_class.maps.contents import arms_with_eeg, map_figures
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.audit.claims_files import claims_in
from somabci.common.shipped import shipped_root
from somabci.report.sections import FigureSpec, Section
from somabci.study.config_files import config_names, study_content
from somabci.study.plan import Plan

SESSION_TABLES = ("sessions", "band_accuracy", "table1", "score_notes")
SUMMARY_TABLES = (
    "subjects",
    "summary",
    "groups",
    "bands",
    "overlap",
    "statistics",
    "skipped_tests",
    "dropped_people",
)
CALIBRATION_FIGURE = FigureSpec(
    "calibration",
    "Each rule on data with no effect",
    "(A) Mean accuracy, which should be 50 %. (B) The share that reaches the chance level, or has "
    "a permutation p of at most α; black ticks mark the nominal share. Bars are 95 % intervals. "
    "(C) Where the permutation test is on: its p values, which should follow the diagonal.",
    "somabci.analyses.two_class.calibration",
    ("calibration", "sessions"),
)
BESIDE_PUBLISHED_FIGURE = FigureSpec(
    "beside-published",
    "Beside the published figures",
    "Each person's best session. (A) Mean accuracy. (B) The share under 70 %. Bars are 95 % "
    "intervals; those of published values are computed from the printed SDs and counts.",
    "somabci.analyses.two_class.beside_published",
    ("beside_published",),
)
_FOREST_TABLES = ("set_means", "pooled", "set_differences", "pooled_differences")
POOLING_TABLES = (*_FOREST_TABLES, "leave_one_out", "mixed_model")
FOREST_FIGURE = FigureSpec(
    "forest",
    "The sets, pooled",
    "Squares are the sets' means, sized by weight, with 95 % intervals; open squares are "
    "published studies. The diamond spans the interval of the random-effects mean, and the thick "
    "bar the prediction interval for a new set. Where two or more sets have both arms, their "
    "differences follow.",
    "somabci.analyses.two_class.pooling.report",
    _FOREST_TABLES,
)


def sections(plan: Plan) -> Iterator[Section]:
    chapters = "somabci.analyses.two_class.chapters"
    if _has_no_effect(plan):
        yield Section(("calibration",), (CALIBRATION_FIGURE,), f"{chapters}.calibration_chapter")
    yield Section(
        SESSION_TABLES + SUMMARY_TABLES,
        tuple(accuracy_figures(plan)),
        f"{chapters}.accuracy_chapter",
    )
    if any(plan.recordings()) and plan.settings(TwoClassStudy).controls.any:
        yield Section(("controls",), chapter=f"{chapters}.controls_chapter")
    if not all(map(plan.has_eeg, plan.sets)):
        yield Section(chapter=f"{chapters}.scores_chapter")
    map_tables = MAP_TABLES if arms_with_eeg(plan) else ()
    yield Section(map_tables, tuple(map_figures(plan)), f"{chapters}.maps_chapter")
    yield Section(("selection",), (selection_figure(plan),), f"{chapters}.selection_chapter")
    yield from choice_sections(plan)
    yield Section(POOLING_TABLES, pooling_figures(plan), f"{chapters}.pooling_chapter")
    if compares_with_published(plan):
        yield Section(
            ("beside_published",),
            (BESIDE_PUBLISHED_FIGURE,),
            f"{chapters}.beside_published_chapter",
        )


def _has_no_effect(plan: Plan) -> bool:
    """Whether every cohort is simulated with classes that do not differ."""
    designs = [cohort.design for cohort in plan.cohorts.values()]
    return plan.data == "simulated" and all(design and not design.effect for design in designs)


def pooling_figures(plan: Plan) -> tuple[FigureSpec, ...]:
    has_arm_of_several_sets = len(plan.sets) > len(plan.arms)
    has_published = plan.data != "simulated" and plan.settings(TwoClassStudy).published
    return (FOREST_FIGURE,) if has_arm_of_several_sets or has_published else ()


def result_suffixes(plan: Plan) -> list[str]:
    """The endings of the files that the session jobs write for the accuracy tables."""
    has_checks = plan.settings(TwoClassStudy).checks.any
    return ["decoding.json", "checks.json"] if has_checks else ["decoding.json"]


def two_class_papers(root: Path) -> list[Path]:
    """The claims files of two-class studies; the work folder's take the place of shipped ones."""
    found = {
        name: path
        for folder in (shipped_root(), root)
        for name, path in claims_in(folder).items()
        if name in config_names(folder, "studies")
        and study_content(folder, name).get("analysis", "two-class") == "two-class"
    }
    return list(found.values())


ANALYSIS = Analysis(
    study=TwoClassStudy,
    sections=sections,
    header_check="somabci.analyses.two_class.header_check",
    rules=("cued_trials", "two_class", "two_class_choices", "next_session"),
    proposer="somabci.analyses.cued.proposal",
    person_chapters="somabci.analyses.two_class.person_page",
    person_inputs=("details.json",),
    suits=lambda cohort: len(cohort.get("events", ())) in (1, 2),
)
