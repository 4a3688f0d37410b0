from pathlib import Path
from typing import Annotated

import typer


def command(
    table: Annotated[Path, typer.Argument(help="Accuracies as CSV, TSV or xlsx.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")],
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
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
) -> None:
    """Statistics, figures and a report from a table of accuracies. Needs no EEG."""
    from somabci.analyses.two_class.chapters.scores_chapter import cautions
    from somabci.analyses.two_class.scores_study import plan_table, write_tables
    from somabci.common.storage import read_json
    from somabci.common.validation import validate
    from somabci.common.wording import SIMULATED
    from somabci.pipeline.single_process import make_results
    from somabci.study.results import Results
    from somabci.study.score_tables.score_reader import read_scores
    from somabci.study.sources.scores import ScoresSource

    options = {"n_trials": n_trials, "scale": scale, "bands": _names(bands) or None, "sheet": sheet}
    source = validate(ScoresSource, {"kind": "scores", "path": str(table), **options}, "stats")
    plan, scores = plan_table(read_scores(table, source), source, _names(arms))
    make_results(plan, lambda results: write_tables(results, scores), out, table)
    for caution in cautions(Results(out, plan)):
        typer.echo(f"Note: {caution}", err=True)
    summary = read_json(out / "headline.json")
    notice = [f"{SIMULATED}."] if summary["data"] == "simulated" else []
    typer.echo("\n".join([*notice, *summary["opening"], *summary["headline"]]))
    typer.echo(f"Report: {out / 'report.html'}", err=True)


def _names(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]
