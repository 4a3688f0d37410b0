"""`somabci power`: how large a study must be."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import somabci


def _option(text: str, default: object, metavar: str) -> Any:
    """Its value is None unless it is given, since a pilot comes before the default."""
    return typer.Option(help=text, show_default=str(default), metavar=metavar)


def power(
    people: Annotated[int | None, _option("People in each arm.", 20, "N")] = None,
    trials: Annotated[int | None, _option("Trials a session, of both classes.", 120, "N")] = None,
    sessions: Annotated[int | None, _option("A person's sessions in each arm.", 1, "N")] = None,
    difference: Annotated[
        float | None, _option("The true difference between the arms.", 5, "POINTS")
    ] = None,
    design: Annotated[
        str | None, _option("Whether each person is in both arms.", "paired", "paired|unpaired")
    ] = None,
    mean: Annotated[float | None, _option("The mean unbiased accuracy.", 70, "PERCENT")] = None,
    sd_people: Annotated[
        float | None, _option("SD of people's long-run accuracies.", 11, "POINTS")
    ] = None,
    sd_difference: Annotated[
        float | None, _option("SD of a person's true difference between arms.", 4, "POINTS")
    ] = None,
    sd_session: Annotated[
        float | None, _option("SD of a person's true accuracy between sessions.", 7, "POINTS")
    ] = None,
    like: Annotated[
        Path | None,
        typer.Option(metavar="RESULTS", help="Take what is not given from a pilot's results."),
    ] = None,
    figure: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Draw the trade between people and trials: PNG, PDF, SVG."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Plan a study: its power, the people that it needs, and what selection would add."""
    result = somabci.power(
        people=people,
        trials=trials,
        sessions=sessions,
        difference=difference,
        design=design,
        mean=mean,
        sd_people=sd_people,
        sd_difference=sd_difference,
        sd_session=sd_session,
        like=like,
        verbose=False,
    )
    if figure:
        result.plot(figure)
    for note in result.notes:
        typer.echo(f"Note: {note}", err=True)
    print(json.dumps(result.to_dict(), indent=2) if as_json else result)
    typer.echo(f"Figure: {figure}" if figure else "To draw this, add --figure power.png.", err=True)
