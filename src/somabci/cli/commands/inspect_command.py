import json
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from somabci.cli.options import ReadingOption, parse_reading
from somabci.common.labels import natural_order


def command(
    file: Annotated[Path, typer.Argument(help="A recording's main file.")],
    reading: ReadingOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show a recording's sampling rate, channels and markers, as the workflow will read them."""
    from somabci.recordings.events import count_markers
    from somabci.recordings.readers import read_recording

    recording = read_recording(file, parse_reading(reading))
    counts = count_markers(recording)
    summary = {
        "sfreq": recording.sfreq,
        "channels": recording.channels,
        "channel_types": recording.kinds,
        "n_samples": recording.n_samples,
        "events": {name: counts[name] for name in sorted(counts, key=natural_order)},
        "warnings": recording.warnings,
    }
    if as_json:
        print(json.dumps(summary, indent=2))
        return
    print(_text(summary))
    for warning in recording.warnings:
        typer.echo(f"Warning: {file}: {warning}", err=True)


def _text(summary: dict[str, Any]) -> str:
    sfreq, n_samples = summary["sfreq"], summary["n_samples"]
    lines = [f"{sfreq:g} Hz, {n_samples:,} samples ({n_samples / sfreq:.1f} s)", ""]
    channels = list(zip(summary["channels"], summary["channel_types"], strict=True))
    for wanted in dict.fromkeys(summary["channel_types"]):
        names = [name for name, kind in channels if kind == wanted]
        line = f"{wanted.upper()} ({len(names)}): {', '.join(names)}"
        lines += textwrap.wrap(line, 100, subsequent_indent="  ")
    lines += ["", "Markers:" if summary["events"] else "No markers. See docs/formats.md."]
    # Quoted, so that a marker's spaces show and its control characters stay out of the terminal.
    return "\n".join(lines + [f"{n:>7} × {name!r}" for name, n in summary["events"].items()])
