"""The audit of the study's paper."""

from collections.abc import Iterator, Sequence

import pandas as pd

from somabci.audit import published_figures
from somabci.audit.claims_files import CLAIMS_COPY
from somabci.audit.findings import COLUMNS, PROBLEMS, VERDICTS, Finding, tally
from somabci.audit.paper import Paper
from somabci.audit.reproduction import obstacles
from somabci.audit.verdicts import audit
from somabci.common.wording import counted
from somabci.report.blocks import Block, Chapter, Paragraph, TableBlock
from somabci.study.results import Results


def chapter(results: Results) -> Chapter:
    paper = Paper(results.folder / CLAIMS_COPY)
    table = results.table("audit").reindex(columns=list(COLUMNS))  # older ones have no quotes
    findings = [Finding(*row) for row in table.astype(object).fillna("").values]
    verdicts = [finding.verdict for finding in findings]
    count = f"The paper's {counted(len(findings), 'claim')}: {tally(verdicts)}."
    own = {cohort for arm in paper.claims.cohorts.values() for cohort in arm}
    # A lab's study that borrows the name or the settings has findings of its own.
    is_papers = not own or bool(own & set(results.plan.cohorts))
    return Chapter(
        title="Audit of the paper's printed numbers",
        blocks=[
            Paragraph(f"{describe_source(paper)} {count}"),
            Paragraph(_what_was_compared(paper, results)),
            *finding_blocks(findings),
            *_recomputed_tables(paper),
            verdict_key(verdicts),
        ],
        findings=[count] if is_papers else [],
        headline=_headline(verdicts),
    )


def _headline(verdicts: list[str]) -> list[str]:
    reproduced = verdicts.count("reproduced")
    if not (compared := reproduced + verdicts.count("differs")):
        return []
    return [f"Reproduced on the paper's own cohorts: {reproduced} of {counted(compared, 'claim')}."]


def describe_source(paper: Paper) -> str:
    claims = paper.claims
    transcription = f" Transcription: {claims.transcription}" if claims.transcription else ""
    return f"{(claims.citation or paper.title).rstrip('.')}.{transcription}"


def finding_blocks(findings: Sequence[Finding]) -> Iterator[Block]:
    problems = [finding for finding in findings if finding.verdict in PROBLEMS]
    noted = [finding for finding in findings if finding.note and finding.verdict not in PROBLEMS]
    yield TableBlock("Problems", _frame(problems))
    if noted:
        notes = _frame(noted)[["claim", "printed"]].assign(note=[f.note for f in noted])
        yield TableBlock("What other claims depend on", notes)
    yield TableBlock("Every claim", _frame(findings), source="audit", folded=True)


def verdict_key(verdicts: Sequence[str]) -> TableBlock:
    given = [item for item in VERDICTS.items() if item[0] in verdicts]
    key = pd.DataFrame(given, columns=["verdict", "meaning"])
    return TableBlock("What the verdicts mean", key, folded=True)


def _frame(findings: Sequence[Finding]) -> pd.DataFrame:
    rows = [
        (f"{f.says} [{f.location}]", f.printed, f.recomputed, f.verdict, f"{f.reason} {f.note}")
        for f in findings
    ]
    columns = ["claim", "printed", "recomputed", "verdict", "arithmetic"]
    frame = pd.DataFrame(rows, columns=columns)
    if any(finding.quote for finding in findings):
        frame.insert(1, "quote", [finding.quote for finding in findings])
    return frame


def _what_was_compared(paper: Paper, results: Results) -> str:
    by_arm = obstacles(paper.claims.cohorts, results.plan)
    reasons = "; ".join(dict.fromkeys(filter(None, by_arm.values())))
    compared = [arm for arm, obstacle in by_arm.items() if not obstacle]
    if not compared:
        why = reasons or "the claims file lists no cohorts"
        return f"These verdicts use only the printed numbers, since {why}."
    rest = f" Claims that need another arm were not, since {reasons}." if reasons else ""
    return (
        f"Claims about {', '.join(compared)} were recomputed with this study's settings. Its "
        f"cohorts were matched to the paper's by their names and numbers of sessions.{rest}"
    )


def _recomputed_tables(paper: Paper) -> Iterator[TableBlock]:
    findings = {finding.claim: finding for finding in audit(paper)}
    for name, table in paper.claims.tables.items():
        if published_figures.is_recomputable(paper, name):
            grid = published_figures.recomputed(paper, name, findings)
            yield TableBlock(
                f"The published {table.at}, recomputed from its printed rows",
                pd.DataFrame(grid.rows, columns=grid.headings),
                note=published_figures.LEGEND,
            )
