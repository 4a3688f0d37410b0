"""The tables, figures and report chapters of a two-class study."""

import itertools
from collections.abc import Iterator
from pathlib import Path

from somabci.analyses.cued_trials.map_settings import MAP_TABLES
from somabci.analyses.two_class.map_contents import arms_with_eeg, map_figures
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.audit.claims_files import claims_in
from somabci.common.labels import label
from somabci.common.shipped import shipped_root
from somabci.report.sections import FigureSpec, Section
from somabci.study.plan import Plan
from somabci.study.project import config_names, study_content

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
    "somabci.analyses.two_class.figures.false_alarms",
    ("calibration", "sessions"),
)
BESIDE_PUBLISHED_FIGURE = FigureSpec(
    "beside-published",
    "Beside the published figures",
    "Each person's best session. (A) Mean accuracy. (B) The share under 70 %. Bars are 95 % "
    "intervals; those of published values are computed from the printed SDs and counts.",
    "somabci.analyses.two_class.figures.beside_published_figure",
    ("beside_published",),
)
POOLING_TABLES = ("set_means", "pooled", "mixed_model")
FOREST_FIGURE = FigureSpec(
    "forest",
    "The sets, pooled",
    "Squares are the sets' means, sized by weight, with 95 % intervals. The diamond spans the "
    "interval of the random-effects mean, and the thick bar the prediction interval for the mean "
    "of a new set.",
    "somabci.analyses.two_class.figures.forest",
    ("set_means", "pooled"),
)
SELECTION_FIGURE = FigureSpec(
    "selection",
    "What selection adds",
    "For each arm, from the left: every session with and without the choice of band; then the "
    "mean, the share under 70 % and the groups of people under each rule, with 95 % intervals. "
    "The first rule is the paper's, and the dashed lines mark its values.",
    "somabci.analyses.two_class.figures.selection_figure",
    ("selection", "sessions", "band_accuracy"),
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
    yield Section(("selection",), (SELECTION_FIGURE,), f"{chapters}.selection_chapter")
    yield Section(POOLING_TABLES, pooling_figures(plan), f"{chapters}.pooling_chapter")
    if plan.data != "simulated":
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
    return (FOREST_FIGURE,) if has_arm_of_several_sets else ()


def result_suffixes(plan: Plan) -> list[str]:
    """The endings of the files that the session jobs write for the accuracy tables."""
    has_checks = plan.settings(TwoClassStudy).checks.any
    return ["decoding.json", "checks.json"] if has_checks else ["decoding.json"]


def accuracy_figures(plan: Plan) -> Iterator[FigureSpec]:
    """The paper's numbers go to the first two arms; further arms add their name."""
    has_eeg = all(map(plan.has_eeg, plan.sets))
    yield FigureSpec(
        "table1",
        "Table 1. The sets",
        "Counted from the data. In brackets: people who are in the first arm too.",
        "somabci.analyses.two_class.figures.table1",
        ("table1",),
    )
    for index, arm in enumerate(plan.arms):
        number = 4 if index else 1
        yield FigureSpec(
            f"figure{number}" + (f"-{label(arm)}" if index > 1 else ""),
            f"Figure {number}. Accuracy in {arm}",
            "(A) Every session in its best band, by set, and the mean with its standard error. "
            "(B) Sessions by group. (C, D) The same for each person's best session. "
            "Dots and grey bars, where there are any, are by nested accuracy.",
            "somabci.analyses.two_class.figures.performance",
            ("sessions", "subjects", "summary", "groups"),
            {"arm": arm},
        )
    for index, (first, second) in enumerate(itertools.combinations(plan.arms, 2)):
        yield FigureSpec(
            "figure5" + (f"-{label(first)}-{label(second)}" if index else ""),
            f"Figure 5. {first} against {second}, in the people who did both",
            "(A) Every person in every band; these points are not independent, so the correlation "
            "within people is given too. (B) One band. "
            "(C) Each person's selected band. (D) Mean and standard error by band."
            + ("" if has_eeg else " Without accuracies by band there is only C."),
            "somabci.analyses.two_class.figures.comparison",
            ("band_accuracy", "subjects", "statistics"),
            {"first": first, "second": second},
        )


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
