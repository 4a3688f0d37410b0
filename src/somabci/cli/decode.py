"""`somabci decode`: one session's accuracy."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from somabci.cli.options import ReadingOption, parse_events, parse_reading
from somabci.common.errors import UserError

_KEYS = ("n_trials", "band", "accuracy", "band_accuracy", "chance", "group", "nested_accuracy")
_KEYS_WITH_A_CAUTION = ("controls", "cautions")
_CONTROL_LINES = {
    "before_cue_accuracy": "Before the cue: {before_cue_accuracy:.1f} %.",
    "note": "No control before the cue: {note}.",
    "channel": "The best single channel ({channel}): {channel_accuracy:.1f} %.",
}


def decode(
    files: Annotated[list[Path], typer.Argument(help="The session's runs, in recorded order.")],
    events: Annotated[str, typer.Option(help="Classes and their markers: left=T1,right=T2.")],
    reading: ReadingOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Decode one session with band-selected CSP-LDA, at the paper's settings."""
    from threadpoolctl import threadpool_limits

    from somabci.analyses.cued.settings import Decoding
    from somabci.analyses.two_class.accuracy.session import decode_session
    from somabci.analyses.two_class.controls.session import cautions
    from somabci.analyses.two_class.controls.settings import Controls
    from somabci.recordings.files.companions import main_files
    from somabci.recordings.markers.classes import name_events
    from somabci.recordings.readers import read_recording
    from somabci.stats.groups import chance_level, performance_group
    from somabci.trials.guards import refuse_same_runs, trial_cautions

    classes = parse_events(events)
    if len(classes) < 2:
        raise UserError("--events: name at least two classes, as in left=T1,right=T2.")
    stated = parse_reading(reading)
    files = main_files(files)
    runs = [name_events(read_recording(path, stated), classes) for path in files]
    refuse_same_runs(runs, list(classes))
    controls = Controls() if len(classes) == 2 else None
    with threadpool_limits(1):  # the matrices are too small to gain from threads
        result = decode_session(runs, list(classes), Decoding(), controls)
    result["chance"] = chance_level(result["n_trials"], result["largest_class_share"])
    result["group"] = performance_group(result["accuracy"], result["chance"])
    for warning in result["quality"]["warnings"]:
        typer.echo(f"Warning: {warning}", err=True)
    result["cautions"] = [
        *cautions({"this session": result["controls"]}),
        *trial_cautions({"this session": result["quality"]}),
    ]
    if not as_json:
        print(_text(result))
        return
    keys = _KEYS + (_KEYS_WITH_A_CAUTION if result["cautions"] else ())
    print(json.dumps({key: result[key] for key in keys}, indent=2))
    for caution in result["cautions"]:
        typer.echo(caution, err=True)


def _text(result: dict[str, Any]) -> str:
    bands = [
        f"{name:<12} {accuracy:5.1f} %" + ("  selected" if name == result["band"] else "")
        for name, accuracy in result["band_accuracy"].items()
    ]
    summary = (
        "\n{n_trials} trials: {accuracy:.1f} % in {band}, group {group} (chance {chance:.1f} %).\n"
        "With the band chosen without the test fold: {nested_accuracy:.1f} %."
    )
    found = result["controls"]
    controls = [line.format(**found) for key, line in _CONTROL_LINES.items() if key in found]
    return "\n".join([*bands, summary.format(**result), *controls, *result["cautions"]])
