"""The tables, figure and chapter of other decoders."""

from pathlib import Path

from somabci.analyses.two_class.decoders.settings import DecoderJob, load_decoders
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.deferred import deferred_imports
from somabci.report.sections import FigureSpec, Section
from somabci.study.plan import Plan

with deferred_imports():
    from somabci.analyses.two_class.decoders.report import chapter, draw

DECODER_TABLES = ("decoders", "decoder_summary", "decoder_pipelines")
DECODER_FIGURE = FigureSpec(
    "decoders",
    "Other decoders on the same trials and folds",
    "Each person's best session with each decoder. Left: people (dots) and their mean. Middle: the "
    "mean difference from CSP-LDA in the same band. Right: the share of people under 70 %. Bars "
    "are 95 % intervals.",
    draw,
    ("decoders", "decoder_summary"),
)
DECODER_SECTION = Section(DECODER_TABLES, (DECODER_FIGURE,), chapter)


def decoder_job(root: Path, plan: Plan) -> str:
    """What a session job is told of the study's decoders."""
    study = plan.settings(TwoClassStudy)
    job = DecoderJob(band=study.decoder_band, decoders=load_decoders(root, study.decoders))
    return job.model_dump_json(by_alias=True)
