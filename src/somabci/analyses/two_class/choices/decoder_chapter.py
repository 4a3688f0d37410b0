"""What other decoders give, and who stays under 70 % with every one."""

from collections.abc import Iterator

import pandas as pd

from somabci.analyses.cued.maps.report import cross_validation
from somabci.analyses.two_class.choices.choice_contents import DECODER_FIGURE
from somabci.analyses.two_class.choices.decoder_files import BUILT_IN, EVERY_DECODER
from somabci.analyses.two_class.choices.without_eeg import sets_left_out
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.wording import counted, interval, people
from somabci.report.blocks import Block, Chapter, FigureBlock, Paragraph, TableBlock
from somabci.study.results import Results

_NOTE = (
    "A shift is the mean minus that of CSP-LDA in the same people. Its interval is not corrected "
    "for the number of decoders."
)


def chapter(results: Results) -> Chapter:
    study = results.plan.settings(TwoClassStudy)
    summary, pipelines = results.table("decoder_summary"), results.table("decoder_pipelines")
    band = "{:g}–{:g} Hz".format(*study.decoder_band)
    blocks: list[Block] = [
        Paragraph(
            f"Every decoder gets the same trials, in one band ({band}), and the same folds. So no "
            f"band is selected, and {BUILT_IN} here is not the study's main figure."
        ),
        *sets_left_out(results.plan),
        *_warnings(results.table("decoders")),
        FigureBlock(DECODER_FIGURE.name),
        TableBlock(
            "Each decoder's results", summary.drop(columns="data"), "decoder_summary", _NOTE
        ),
        TableBlock(
            "The decoders", pipelines.drop(columns="data"), "decoder_pipelines", folded=True
        ),
    ]
    methods = (
        f"Other decoders ({', '.join(pipelines['decoder'])}) were compared with CSP-LDA in {band}, "
        f"by {cross_validation(study.decoding, 1)}."
    )
    return Chapter("Other decoders", blocks, list(_findings(summary, band)), methods=[methods])


def _findings(summary: pd.DataFrame, band: str) -> Iterator[str]:
    for arm, rows in summary.groupby("arm", sort=False):
        rows = rows.set_index("decoder")
        built_in, every = rows.loc[BUILT_IN], rows.loc[EVERY_DECODER]
        others = [
            f"{row.Index} {row.shift:+z.1f} points"
            f"{interval(row.shift_low, row.shift_high, '+z.1f')}"
            for row in rows.drop([BUILT_IN, EVERY_DECODER]).itertuples()
        ]
        yield (
            f"Decoders in {arm}. CSP-LDA in {band} gives {built_in['mean']:.1f} %. Compared with "
            f"it: {'; '.join(others)}. Under 70 % with every decoder: {every['below_70']:.0f} of "
            f"{people(every['n'])}, or {every['below_70_share']:.1f} %"
            f"{interval(every['below_70_low'], every['below_70_high'])}."
        )


def _warnings(decoders: pd.DataFrame) -> Iterator[Paragraph]:
    for name, own in decoders.dropna(subset="note").groupby("decoder", sort=False):
        yield Paragraph(
            f"{name} gave a warning in {counted(len(own), 'session')}, such as: "
            f"{own['note'].iloc[0]}. All are in tables/decoders.tsv.",
            warning=True,
        )
