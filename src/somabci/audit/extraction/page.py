"""The audit's page, with what was not checked and with extracted tables as they were read."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import pandas as pd

from somabci.audit.extraction.files import Opened
from somabci.audit.extraction.unchecked import MEANING, PREFIX, is_unchecked
from somabci.audit.findings import Finding
from somabci.audit.page import write_audit_folder
from somabci.audit.paper import Paper
from somabci.report.blocks import Block, Chapter, Paragraph, TableBlock


def write_page(
    opened: Sequence[Opened],
    findings: Mapping[str, Sequence[Finding]],
    failures: Sequence[str],
    folder: Path,
) -> Path:
    left_out: list[Block] = [Paragraph(failure, warning=True) for failure in failures]
    rows = [
        (one.study, one.location, one.says.removeprefix(PREFIX), one.quote)
        for found in findings.values()
        for one in filter(is_unchecked, found)
    ]
    if rows:
        frame = pd.DataFrame(rows, columns=["study", "location", "cause", "quote"])
        note = f"Each {MEANING}. They are counted as needs-data above."
        left_out.append(TableBlock("Results that were not checked", frame, note=note))
    tables = [block for one in opened if one.extracted for block in _tables(one.paper)]
    more = [Chapter("Not checked", left_out), Chapter("Tables as they were read", tables)]
    return write_audit_folder(
        [_without_figures(one.paper) if one.extracted else one.paper for one in opened],
        folder,
        lambda paper: findings[paper.name],
        [chapter for chapter in more if chapter.blocks],
    )


def _tables(paper: Paper) -> Iterator[TableBlock]:
    for table in paper.claims.tables.values():
        headings = [f"{key}: {column.says}" for key, column in table.columns.items()]
        frame = pd.DataFrame([(row, *cells) for row, cells in table.rows.items()])
        yield TableBlock(f"{paper.name}, {table.at}", frame.set_axis(["row", *headings], axis=1))


def _without_figures(paper: Paper) -> Paper:
    """Only what heads its chapter. Drawing a table as a figure takes seconds, for each table."""
    heading = paper.claims.model_dump(include={"citation", "transcription"})
    content = heading | {"claims": {"paper": {"says": paper.title, "at": "the whole paper"}}}
    return Paper(paper.path, content, paper.name)
