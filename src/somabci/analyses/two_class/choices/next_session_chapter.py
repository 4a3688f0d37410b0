"""What a decoder keeps of its accuracy in the person's next session."""

import re
from collections.abc import Iterator

import pandas as pd

from somabci.analyses.two_class.choices.session_pairs import planned_pairs
from somabci.analyses.two_class.choices.without_eeg import sets_left_out
from somabci.common.wording import counted, interval, people
from somabci.report.blocks import Block, Chapter, Paragraph, TableBlock
from somabci.study.results import Results

_TITLE = "The next session"
_METHODS = (
    "Each decoder was also trained on one session and tested on the same subject's next, on the "
    "channels that both have; CSP-LDA's band was chosen in the earlier session."
)
_NOTE = "A shift is the mean minus that of cross-validation within the tested sessions."


def chapter(results: Results) -> Chapter:
    if not any(planned_pairs(results.plan)):
        line = "'checks.next_session' has no effect: no subject has two sessions in one set."
        return Chapter(_TITLE, [Paragraph(line, warning=True)], findings=[line])
    pairs, summary = results.table("next_session"), results.table("next_session_summary")
    blocks: list[Block] = [Paragraph(_METHODS), *sets_left_out(results.plan)]
    blocks += [
        Paragraph(f"In {counted(count, 'test')}: {note}.", warning=True)
        for note, count in pairs["note"].value_counts().head(5).items()
    ]
    cautions = list(order_warnings(pairs))
    blocks += [Paragraph(line, warning=True) for line in cautions]
    if len(summary):
        shown = summary.drop(columns="data")
        blocks.append(TableBlock("Over people", shown, "next_session_summary", _NOTE))
    shown = pairs.drop(columns=["cohort", "person", "data"])
    blocks.append(TableBlock("By session", shown, "next_session", folded=True))
    findings = [
        f"The next session in {arm} ({people(rows['n'].max())}). "
        + " ".join(
            f"With {row.decoder}, the mean is {row.mean:.1f} %, which is {row.shift:+z.1f} points"
            f"{interval(row.shift_low, row.shift_high, '+z.1f')} from that within the session."
            for row in rows.itertuples()
        )
        for arm, rows in summary.groupby("arm", sort=False)
    ]
    return Chapter(_TITLE, blocks, findings + cautions, methods=[_METHODS])


def order_warnings(pairs: pd.DataFrame) -> Iterator[str]:
    """Ids such as 'pre' and 'post' do not say which session came first."""
    for earlier, later in pairs[["trained_on", "session"]].itertuples(index=False):
        if re.sub(r"\d.*", "", earlier) != re.sub(r"\d.*", "", later):
            yield (
                f"Sessions are ordered by their ids, so '{earlier}' trains and '{later}' is "
                "tested. If that is not their order in time, begin each id with a number."
            )
            return
