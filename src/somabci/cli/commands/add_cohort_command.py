import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from somabci.cli.options import ReadingOption, parse_events, parse_reading
from somabci.common.errors import UserError


def _option(text: str) -> Any:
    return typer.Option(help=text, show_default=False)


def command(
    name: Annotated[str, typer.Argument(help="The id of the new cohort and study.")],
    pattern: Annotated[
        str | None, _option("The files: 'data/raw/lab/S{subject}R{run}.edf'; also {session}, *.")
    ] = None,
    events: Annotated[
        str | None, _option("Classes and markers: left=T1,right=T2. Without it, lists the markers.")
    ] = None,
    bids: Annotated[str | None, _option("A BIDS data set's folder, in place of --pattern.")] = None,
    task: Annotated[str | None, _option("With --bids: the task, where there are several.")] = None,
    runs: Annotated[str | None, _option("Only these runs: 04,08,12.")] = None,
    subjects: Annotated[str | None, _option("Only these subjects.")] = None,
    population: Annotated[str | None, _option("Cohorts of one population share subjects.")] = None,
    participants: Annotated[str | None, _option("A table of subject, age, sex, …")] = None,
    reading: ReadingOption = None,
    anyway: Annotated[
        bool, typer.Option("--anyway", help="Write the config even if some files have problems.")
    ] = False,
) -> None:
    """Check a folder of recordings, and write a cohort and a study for it."""
    from somabci.common.wording import bulleted
    from somabci.onboarding.new_cohort import NewCohort
    from somabci.onboarding.survey import describe

    if bool(pattern) == bool(bids):
        raise UserError("give either --pattern, for files, or --bids, for a BIDS data set.")
    classes = parse_events(events) if events else {}
    lists = {"task": task, "runs": runs, "subjects": subjects}
    content = {
        "source": (
            {"kind": "bids", "root": bids} if bids else {"kind": "files", "pattern": pattern}
        )
        | {key: [item.strip() for item in text.split(",")] for key, text in lists.items() if text},
        "events": classes,
        "population": population,
        "participants": participants,
        "reading": parse_reading(reading).model_dump(mode="json", exclude_defaults=True),
    }
    cohort = NewCohort(Path(), name, {key: value for key, value in content.items() if value})
    found = cohort.survey()
    print("\n".join(describe(found)), flush=True)
    wanted = [marker for markers in classes.values() for marker in markers]
    for warning in found.warnings + [f"no file has marker '{m}'." for m in found.absent(wanted)]:
        typer.echo(f"Warning: {warning}", err=True)
    problems = cohort.problems() if events else found.problems
    if problems and not (anyway and events):
        raise UserError(
            f"nothing was written.\n{bulleted(problems)}Fix the files or the options. Or add "
            "--anyway, then exclude recordings or change settings in the config that it writes."
        )
    if not events:
        again = shlex.join(["somabci", *sys.argv[1:]])
        typer.echo(f"\nChoose markers. Next: {again} --events left=MARKER,right=MARKER", err=True)
        return
    cohort.write()
    still = f"Fix or exclude these files:\n{bulleted(problems)}" if problems else ""
    typer.echo(f"\nWrote {' and '.join(map(str, cohort.paths))}.\n{still}", err=True, nl=False)
    print(f"Next: somabci run {name}")
