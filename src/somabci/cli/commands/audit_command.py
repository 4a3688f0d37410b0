import shutil
from pathlib import Path
from typing import Annotated

import typer


def command(
    claims: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[CLAIMS.yaml]...", help="By default, config/claims/ or the shipped files."
        ),
    ] = None,
    tsv: Annotated[bool, typer.Option("--tsv", help="Every claim, as a table.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="Also list the claims that raise no problem.")
    ] = False,
) -> None:
    """Check the numbers that papers print, problems first. Needs no EEG."""
    from somabci.analyses.registry import MODELS
    from somabci.audit.claims_files import available_claims
    from somabci.audit.findings import as_tsv
    from somabci.audit.paper import Paper
    from somabci.audit.terminal import describe
    from somabci.audit.verdicts import by_severity
    from somabci.audit.with_results import audit_with_results

    papers = [Paper(path) for path in dict.fromkeys(claims or available_claims(Path()).values())]
    findings = by_severity(
        finding
        for paper in papers
        for finding in audit_with_results(paper, Path("results", paper.name), MODELS)
    )
    if tsv:
        typer.echo(as_tsv(findings).encode(), nl=False)
    else:
        width = min(max(shutil.get_terminal_size((100, 0)).columns, 40), 100)
        typer.echo(describe(findings, everything, width))
