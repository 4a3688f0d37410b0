"""The tables, figures and chapter of the grid of analyses."""

from collections.abc import Iterator
from pathlib import Path

from somabci.analyses.two_class.decoders.settings import DecoderJob, load_decoders
from somabci.analyses.two_class.next_session.contents import planned_pairs
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.report.sections import FigureSpec, Section
from somabci.study.plan import Plan

_HERE = "somabci.analyses.two_class.choices"
DECODER_TABLES = ("decoders", "decoder_summary", "decoder_pipelines")
GRID_TABLES = (
    "sensitivity",
    "sensitivity_summary",
    "sensitivity_choices",
    "sensitivity_people",
    "sensitivity_differences",
)
NEXT_SESSION_TABLES = ("next_session", "next_session_summary")
DECODER_FIGURE = FigureSpec(
    "decoders",
    "Other decoders on the same trials and folds",
    "Each person's best session with each decoder. Left: people (dots) and their mean. Middle: the "
    "mean difference from CSP-LDA in the same band. Right: the share of people under 70 %. Bars "
    "are 95 % intervals.",
    f"{_HERE}.decoder_figure",
    ("decoders", "decoder_summary"),
)
CURVE_FIGURE = FigureSpec(
    "sensitivity-curve",
    "The result of every analysis",
    "Specification curves of the mean accuracy (left) and the share of people under 70 % (right), "
    "with 95 % intervals. Analyses are sorted by their result, and the marks below give each "
    "one's choices. Orange marks the study's own choices, where the grid holds them.",
    f"{_HERE}.curve_figure",
    ("sensitivity_summary",),
)
CHOICES_FIGURE = FigureSpec(
    "sensitivity-choices",
    "Which choice matters most",
    "The mean accuracy (left) and the share of people under 70 % (right) with each choice in "
    "place of the first in its list, averaged over all other choices. Bars are 95 % intervals.",
    f"{_HERE}.choices_figure",
    ("sensitivity_choices",),
)
PEOPLE_FIGURE = FigureSpec(
    "sensitivity-people",
    "Who crosses the 70 % line",
    "Left: a row is a person and a column an analysis, both sorted by their mean; orange is under "
    "70 %. Right: each person's lowest to highest accuracy, in grey where it crosses the line.",
    f"{_HERE}.people_figure",
    ("sensitivity", "sensitivity_people"),
)
DIFFERENCE_FIGURE = FigureSpec(
    "sensitivity-difference",
    "The difference between arms in every analysis",
    "The difference with its 95 % interval, sorted by size. Filled dots are significant. Orange "
    "marks the study's own choices, where the grid holds them.",
    f"{_HERE}.difference_figure",
    ("sensitivity_differences",),
)


def choice_sections(plan: Plan) -> Iterator[Section]:
    study = plan.settings(TwoClassStudy)
    if not any(plan.recordings()):
        if study.decoders or study.sensitivity or study.checks.next_session:
            yield Section(chapter=f"{_HERE}.without_eeg")
        return
    if study.decoders:
        yield Section(DECODER_TABLES, (DECODER_FIGURE,), f"{_HERE}.decoder_chapter")
    if study.sensitivity:
        yield Section(GRID_TABLES, grid_figures(plan), f"{_HERE}.grid_chapter")
    if study.checks.next_session:
        tables = NEXT_SESSION_TABLES if any(planned_pairs(plan)) else ()
        yield Section(tables, chapter=f"{_HERE}.next_session_chapter")


def grid_figures(plan: Plan) -> tuple[FigureSpec, ...]:
    arms = {entry.arm for entry, _ in plan.recordings()}
    between_arms = (DIFFERENCE_FIGURE,) if len(arms) > 1 else ()
    return (CURVE_FIGURE, CHOICES_FIGURE, PEOPLE_FIGURE, *between_arms)


def next_session_suffixes(plan: Plan) -> list[str]:
    """The session jobs' files that the tables of the next session read."""
    others = ["decoders.json"] if plan.settings(TwoClassStudy).decoders else []
    return ["next-session.json", "decoding.json", *others]


def decoder_job(root: Path, plan: Plan) -> str:
    """What a session job is told of the study's decoders."""
    study = plan.settings(TwoClassStudy)
    job = DecoderJob(band=study.decoder_band, decoders=load_decoders(root, study.decoders))
    return job.model_dump_json(by_alias=True)
