"""`somabci stats`: a report from a table of scores."""

from pathlib import Path
from typing import Annotated

import typer

from somabci.common.errors import UserError


def stats(
    table: Annotated[
        list[Path], typer.Argument(help="Scores as CSV, TSV or xlsx: files, or their folder.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")],
    tables_only: Annotated[
        bool, typer.Option("--tables-only", help="No figures and no report, which is faster.")
    ] = False,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=HEADER",
            help="Which column holds the subject, accuracy, arm, set, session, n_trials, correct, "
            "band, run or person. May be repeated.",
        ),
    ] = None,
    metric: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="accuracy, balanced-accuracy, auc or kappa."),
    ] = None,
    classes: Annotated[
        int | None, typer.Option(metavar="N", help="Classes, where the table has no n_classes.")
    ] = None,
    n_trials: Annotated[
        int | None, typer.Option(help="Trials per session, where the table has no n_trials.")
    ] = None,
    scale: Annotated[
        str | None, typer.Option(metavar="percent|fraction", help="Where the values cannot tell.")
    ] = None,
    bands: Annotated[
        str | None, typer.Option(metavar="A,B", help="The columns that are bands.")
    ] = None,
    arms: Annotated[
        str | None, typer.Option(metavar="A,B", help="Which arms, in which order.")
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER=VALUE", help="Use only these rows. May be repeated."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
) -> None:
    """Statistics, figures and a report from a table of scores. Needs no EEG."""
    from somabci.common.config_model import validate
    from somabci.study.scores.reader import read_scores
    from somabci.study.sources.scores import ScoresSource

    options = {
        "kind": "scores",
        "path": str(table[0]) if len(table) == 1 else list(dict.fromkeys(map(str, table))),
        "columns": _pairs("--column", "subject=ID", column),
        "where": _pairs("--where", "dataset=A", where),
        "metric": metric and metric.lower().replace("_", "-"),
        "classes": classes,
        "n_trials": n_trials,
        "scale": scale,
        "bands": _names(bands) or None,
        "sheet": sheet,
    }
    source = validate(ScoresSource, options, "stats")
    files = source.shared_files(Path())
    scores = read_scores(files, source, _names(arms))

    # Imported late, so that a question about the table comes at once.
    from somabci.analyses.registry import sections_of
    from somabci.analyses.two_class.scores.sessions import cautions
    from somabci.analyses.two_class.scores.study import plan_table, write_tables
    from somabci.pipeline.single_process import make_results
    from somabci.report.study_page import describe_data, study_page
    from somabci.study.results import Results

    plan, sets = plan_table(scores, source, _names(arms), tables_only)
    make_results(plan, lambda made: write_tables(made, sets), out, *files, tables_only=tables_only)
    results = Results(out, plan)
    notes = cautions(results)
    for caution in notes:
        typer.echo(f"Note: {caution}", err=True)
    page = study_page(results, sections_of(plan))
    notice = [f"{page.notice}."] if page.notice else []
    further = [line for line in page.cautions if line.removeprefix("Caution: ") not in notes]
    typer.echo("\n".join([*notice, *describe_data(plan), *page.headline, *further]))
    where_to_look = f"Tables: {out / 'tables'}" if tables_only else f"Report: {out / 'report.html'}"
    typer.echo(where_to_look, err=True)


def _names(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]


def _pairs(flag: str, example: str, texts: list[str] | None) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in dict.fromkeys(texts or ()):
        name, _, value = map(str.strip, text.partition("="))
        if not (name and value):
            raise UserError(f"{flag} {text}: give two names with '=' between, as in {example}.")
        pairs.setdefault(name, []).append(value)
    return pairs
