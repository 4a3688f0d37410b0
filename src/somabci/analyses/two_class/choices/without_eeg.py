"""What the report says where other choices are asked for, but a set has only its scores."""

from collections.abc import Iterator

from somabci.common.wording import listed
from somabci.report.blocks import Chapter, Paragraph
from somabci.study.plan import Plan
from somabci.study.results import Results


def sets_left_out(plan: Plan) -> Iterator[Paragraph]:
    if names := [f"{entry.name} ({entry.arm})" for entry in plan.sets if not plan.has_eeg(entry)]:
        yield Paragraph(f"These sets have no EEG, and are left out here: {listed(names)}.")


def chapter(results: Results) -> Chapter:
    line = (
        "'decoders', 'sensitivity' and 'checks.next_session' need EEG. This study has only "
        "scores, so they have no effect."
    )
    return Chapter("Other choices", [Paragraph(line, warning=True)], findings=[line])
