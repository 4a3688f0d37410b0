"""The registration of the multi-class analysis, with its tables and Figures 1–9."""

from collections.abc import Iterator

from somabci.analyses.analysis import Analysis
from somabci.analyses.cued.settings import MAP_TABLES
from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.common.labels import label
from somabci.common.wording import readable_name
from somabci.report.sections import FigureSpec, Section
from somabci.study.plan import Plan, SetPlan

TASK_TABLES = (
    "sessions",
    "subjects",
    "task_accuracy",
    "selections",
    "task_summary",
    "selection_summary",
    "band_counts",
    "statistics",
    "skipped_tests",
)
TASK_MAP_TABLES = (*MAP_TABLES, "erd_curves")
_Entry = tuple[str, str, str, tuple[str, ...], dict]  # title, caption, module, tables, options


def sections(plan: Plan) -> Iterator[Section]:
    yield Section(
        tables=TASK_TABLES + TASK_MAP_TABLES,
        figures=tuple(figures(plan)),
        chapter="somabci.analyses.multi_class.chapter",
    )


def first_set(plan: Plan, arm: str) -> SetPlan:
    """An arm's sets have the same classes."""
    return next(entry for entry in plan.sets if entry.arm == arm)


def figures(plan: Plan) -> Iterator[FigureSpec]:
    """The paper's numbers go to the first arm; further arms add their name."""
    study = plan.settings(MultiClassStudy)
    yield FigureSpec(
        "figure1",
        "Figure 1. A trial",
        "The protocol as the study's config gives it, and the stretches that are analysed.",
        "somabci.analyses.multi_class.figures",
        (),
    )
    for index, arm in enumerate(plan.arms):
        n_classes = len(first_set(plan, arm).classes)
        specs = {**_map_figures(study), **_accuracy_figures(study, n_classes)}
        for number, (title, caption, module, tables, options) in sorted(specs.items()):
            yield FigureSpec(
                f"figure{number}" + (f"-{label(arm)}" if index else ""),
                f"Figure {number[0]}. {title}" + (f" ({arm})" if len(plan.arms) > 1 else ""),
                caption,
                f"somabci.analyses.multi_class.figures.{module}",
                tables,
                {"arm": arm} | options,
            )


def _map_figures(study: MultiClassStudy) -> dict[str, _Entry]:
    band = "{:g}–{:g} Hz".format(*next(iter(study.physiology.bands.values())))
    window = "{:g} to {:g} s after the cue".format(*study.decoding.window)
    burst = " The last column is the burst before the cue, over all classes."
    r2 = f"Mean over people of the share of {band} power's variance between the classes, {window}."
    return {
        "2": (
            "ERD/ERS over time at C3 and C4",
            f"Change of {band} power from the baseline; mean and standard error over people. "
            "The cue is at 0 s, and the shaded stretch is decoded.",
            "erd_curves",
            ("erd_curves",),
            {},
        ),
        "3": (
            "ERD/ERS over the scalp",
            f"Mean change of power from the baseline, {window}, by band and class. Blue is a drop "
            "(ERD) and red a rise (ERS)." + (burst if study.physiology.burst else ""),
            "erd_classes",
            ("erd_maps",),
            {},
        ),
        "5": ("R² in each pair of classes", r2, "r2_tasks", ("r2_maps",), {"pairs": True}),
        "8": ("R² among more than two classes", r2, "r2_tasks", ("r2_maps",), {"pairs": False}),
    }


def _accuracy_figures(study: MultiClassStudy, n_classes: int) -> dict[str, _Entry]:
    band = readable_name(study.tasks.fixed_band)
    tables = ("selections", "subjects", "selection_summary", "task_summary", "statistics")
    people = (
        "(A) Each person. (B) Mean and standard error. The best of several candidates is "
        "optimistic; the white dots are nested accuracies, which choose without the test fold."
    )
    numbers = {size: f"6-{size}classes" for size in range(4, n_classes)} | {2: "4", 3: "6"}
    entries: dict[str, _Entry] = {
        number: (
            f"Accuracy with {size} classes",
            people + (f" (C) Every task in {band}." if size < n_classes else ""),
            "task_accuracy",
            tables,
            {"size": size},
        )
        for size, number in (numbers | {n_classes: "7"}).items()
    }
    caption = "How many people do best in each band, on the task named above each panel."
    return entries | {"9": ("The selected bands", caption, "band_counts", ("band_counts",), {})}


ANALYSIS = Analysis(
    study=MultiClassStudy,
    sections=sections,
    header_check="somabci.analyses.multi_class.session",
    rules=("cued_trials", "multi_class"),
    proposer="somabci.analyses.cued.proposal",
    person_chapters="somabci.analyses.multi_class.person_page",
    person_inputs=("details.json",),
    suits=lambda cohort: len(cohort.get("events", ())) > 2,
)
