"""`somabci add-cohort`: from a folder of recordings to a cohort and a study."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from somabci.cli.options import ReadingOption, parse_events, parse_reading
from somabci.common.errors import UserError

if TYPE_CHECKING:
    from somabci.analyses.analysis import Proposal
    from somabci.cli.onboarding.new_cohort import NewCohort

_FIX_FILES = "Fix the files or the options; --subjects and --runs leave files out."


def _option(text: str) -> Any:
    return typer.Option(help=text, show_default=False)


def _pairs(typed: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for pair in typed:
        key, _, value = map(str.strip, pair.partition("="))
        if not key or not value:
            raise UserError(f"--selections: '{pair}' is not KEY=VALUE. Write targets=MARKER.")
        if key in pairs:
            raise UserError(f"--selections: '{key}' is given twice. Remove one.")
        pairs[key] = value
    return pairs


def add_cohort(
    name: Annotated[str, typer.Argument(help="The id of the new cohort and study.")],
    pattern: Annotated[
        str | None, _option("The files: 'data/raw/lab/S{subject}R{run}.edf'; also {session}, *.")
    ] = None,
    events: Annotated[
        str | None, _option("Classes and markers: left=T1,right=T2. Without it, lists the markers.")
    ] = None,
    selections: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE",
            help="For P300 recordings, as under 'selections' in a cohort: targets=StimulusType, "
            "target_table=targets.csv, stimuli=1-12, choices=1-6/7-12. May be repeated.",
            show_default=False,
        ),
    ] = None,
    bids: Annotated[str | None, _option("A BIDS data set's folder, in place of --pattern.")] = None,
    moabb: Annotated[
        str | None, _option("A motor imagery data set of MOABB, such as PhysionetMI.")
    ] = None,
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
    from somabci.cli.onboarding.new_cohort import NewCohort, hints
    from somabci.cli.onboarding.survey import describe
    from somabci.common.wording import bulleted

    sources = [
        {"kind": kind, key: value}
        for kind, key, value in (
            ("files", "pattern", pattern),
            ("bids", "root", bids),
            ("moabb", "dataset", moabb),
        )
        if value
    ]
    if len(sources) != 1:
        raise UserError(
            "give either --pattern, for files, or --bids, for a BIDS data set, or --moabb."
        )
    lists = {"task": task, "runs": runs, "subjects": subjects}
    content = {
        "source": sources[0]
        | {key: [item.strip() for item in text.split(",")] for key, text in lists.items() if text},
        "events": parse_events(events) if events else {},
        "selections": _pairs(selections or []),
        "population": population,
        "participants": participants,
        "reading": parse_reading(reading).model_dump(mode="json", exclude_defaults=True),
    }
    typed = {key: value for key, value in content.items() if value}
    if moabb:
        from somabci.cli.onboarding.moabb import propose_moabb

        _finish(*propose_moabb(Path(), name, typed), anyway)
        return
    cohort = NewCohort(Path(), name, typed)
    found = cohort.survey()
    print("\n".join(describe(found)), flush=True)
    _warn(found.warnings)
    if not cohort.analysis or (found.problems and not found.runs and not anyway):
        if found.problems:
            raise UserError(f"nothing was written.\n{bulleted(found.problems)}{_FIX_FILES}")
        again = shlex.join(["somabci", *sys.argv[1:]])
        typer.echo(f"\nChoose markers. Next: {again} --events left=MARKER,right=MARKER", err=True)
        for hint in hints(found):
            typer.echo(hint, err=True)
        return
    proposal = cohort.propose(found)
    _warn([f"no file has marker '{marker}'." for marker in found.absent(proposal.markers)])
    _finish(cohort, proposal, anyway)


def _finish(cohort: "NewCohort", proposal: "Proposal", anyway: bool) -> None:
    from somabci.common.wording import bulleted

    if proposal.summary:
        print(f"\nProposed:\n{bulleted(list(proposal.summary))}", end="", flush=True)
    problems = cohort.problems(proposal)
    if problems and not anyway:
        raise UserError(
            f"nothing was written.\n{bulleted(problems)}{_FIX_FILES} Or add --anyway, then "
            "exclude recordings or change settings in the config that it writes."
        )
    cohort.write(proposal)
    still = f"Fix or exclude these files:\n{bulleted(problems)}" if problems else ""
    typer.echo(f"\nWrote {' and '.join(map(str, cohort.paths))}.\n{still}", err=True, nl=False)
    print(f"Next: somabci run {cohort.name}")


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)
