"""`somabci audit`: checking the numbers that papers print."""

import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from somabci.common.errors import UserError

if TYPE_CHECKING:
    from somabci.api.papers import Audited
    from somabci.audit.extraction.files import Opened
    from somabci.audit.findings import Finding


def audit(
    claims: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[PAPER | CLAIMS.yaml | FOLDER]...",
            help="A paper is PDF, HTML, JATS XML, docx or plain text. "
            "By default, config/claims/ or the shipped files.",
        ),
    ] = None,
    tsv: Annotated[bool, typer.Option("--tsv", help="Every claim, as a table.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="Also list the claims that raise no problem.")
    ] = False,
    save_claims: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Save a paper's claims for editing. For several papers, a folder."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write the audit's page, and each table by person for `stats`."
        ),
    ] = None,
    n_trials: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Trials behind one person's accuracy, to see who is above chance."
        ),
    ] = None,
    classes: Annotated[
        int | None, typer.Option(metavar="N", help="Classes, in place of the paper's number.")
    ] = None,
) -> None:
    """Check the numbers that papers print, problems first. Needs no EEG."""
    from somabci.api.papers import audit_files
    from somabci.audit.claims_files import available_claims
    from somabci.audit.extraction.files import check_page_folder, named_files

    if out:
        check_page_folder(out)
    files = named_files(claims or list(available_claims(Path()).values()))
    audited = audit_files(files, n_trials, classes)
    opened, failures = audited.opened, audited.failures
    if save_claims:
        is_folder = len(files) > 1 or any(path.is_dir() for path in [*(claims or ()), save_claims])
        _save(opened, save_claims, is_folder)
    _show(audited.findings, opened, tsv, everything)
    if out:
        _write(audited, out)
    if failures:
        raise UserError("\n".join(failures))


def _write(audited: "Audited", out: Path) -> None:
    from somabci.audit.extraction.page import write_page
    from somabci.audit.extraction.scores import write_scores

    tables = [(one.paper.name, one.extracted.by_person) for one in audited.opened if one.extracted]
    scores = write_scores(tables, out)
    page = write_page(audited.opened, audited.by_paper, audited.failures, scores, out)
    for one in scores:
        command = f"\n  {one.command}" * bool(one.command)
        typer.echo(f"{one.title} is in {one.path}. {one.advice}{command}", err=True)
    typer.echo(f"Page: {page}", err=True)


def _save(opened: list["Opened"], target: Path, is_folder: bool) -> None:
    from somabci.audit.extraction.files import save_claims
    from somabci.audit.extraction.formats.readers import is_paper

    contents = {
        target / f"{one.paper.name}.yaml" if is_folder else target: one.extracted.claims
        for one in opened
        if one.extracted
    }
    if not contents:
        raise UserError("--save-claims needs a paper to read. Give a PDF, HTML, XML, docx or text.")
    if is_folder and (target.is_file() or target.suffix in (".yaml", ".yml")):
        raise UserError(f"{target}: each paper gets its own file. Give --save-claims a folder.")
    if not is_folder and is_paper(target):
        raise UserError(f"{target}: is named like a paper. Give --save-claims a name in .yaml.")
    save_claims(contents)
    typer.echo(f"Claims: {target}", err=True)


def _show(findings: list["Finding"], opened: list["Opened"], tsv: bool, everything: bool) -> None:
    from somabci.audit.extraction.listing import describe_papers, is_table, is_unchecked
    from somabci.audit.findings import as_tsv, describe

    width = min(max(shutil.get_terminal_size((100, 0)).columns, 40), 100)
    if tsv:
        typer.echo(as_tsv(findings).encode(), nl=False)
    elif any(one.extracted for one in opened) or any(
        is_unchecked(f) or is_table(f) for f in findings
    ):
        typer.echo(describe_papers(findings, everything, width))
    else:
        typer.echo(describe(findings, everything, width))
