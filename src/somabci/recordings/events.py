"""From a file's markers to events named by class."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.wording import counted, listed
from somabci.recordings.bids_advice import table_advice
from somabci.recordings.marker_matching import select_markers
from somabci.recordings.markers import marker_key, marks_bad_signal
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker, Recording


def name_events(recording: Recording, classes: Mapping[str, Sequence[str]]) -> Recording:
    """Keep the markers of these classes, under the class's name, bad segments and joins."""
    selected, notes = select_markers(recording, classes)
    cues: dict[int, list[Marker]] = defaultdict(list)
    for marker in selected:
        cues[marker.sample].append(Marker(marker.sample, marker.name, marker.duration))
    others = joins_and_bad_segments(recording, [m for own in classes.values() for m in own])
    found = markers_found(recording)
    if not cues:
        wanted = [marker for markers in classes.values() for marker in markers]
        raise UserError(
            f"{recording.name}: has none of the markers {', '.join(wanted)}. "
            f"Found: {found}. {table_advice(Path(recording.name), wanted) or _fix(recording)}"
        )
    clashes = {sample for sample, same in cues.items() if len({cue.name for cue in same}) > 1}
    events = [same[0] for sample, same in cues.items() if sample not in clashes] + others
    events.sort(key=lambda event: event.sample)
    named = replace(recording, markers=tuple(events), found_markers=found)
    return named.warn(*notes, *_doubled(recording, cues, clashes))


def joins_and_bad_segments(recording: Recording, cues: Sequence[str]) -> list[Marker]:
    """A marker that the user takes for a cue marks nothing as bad, whatever it is called."""
    keys = set(map(marker_key, cues))
    return [
        marker if marker.name == JOIN else Marker(marker.sample, BAD_SEGMENT, marker.duration)
        for marker in recording.markers
        if marker.name == JOIN
        or (
            marks_bad_signal(marker.name)
            and keys.isdisjoint(map(marker_key, (marker.name, *marker.aliases)))
        )
    ]


def count_markers(recording: Recording) -> dict[str, int]:
    """The file's own markers, in order of first use."""
    return dict(Counter(m.name for m in recording.markers if m.name not in (JOIN, BAD_SEGMENT)))


def markers_found(recording: Recording) -> str:
    counts = Counter(count_markers(recording)).most_common()
    return listed([f"'{name}' × {count}" for name, count in counts], most=30) or "none"


def _fix(recording: Recording) -> str:
    if count_markers(recording):
        return "Correct the events, or leave this run out."
    notes = "".join(f" Note: {warning}" for warning in recording.warnings)
    return (
        "Name its trigger under 'reading.trigger', put a table of onsets beside it as "
        f"{Path(recording.name).stem}_events.csv, or leave this run out.{notes}"
    )


def _doubled(recording: Recording, cues: dict[int, list[Marker]], clashes: set[int]) -> list[str]:
    crowd = Counter(
        m.sample for m in recording.markers if m.name != JOIN and not marks_bad_signal(m.name)
    )
    warnings = []
    if shared := [sample for sample in cues if crowd[sample] > 1 and sample not in clashes]:
        warnings.append(
            f"{counted(len(shared), 'cue')} with a second marker on the same sample, first at "
            f"{recording.time_of(min(shared))}: each counts as one trial."
        )
    if clashes:
        warnings.append(
            f"{counted(len(clashes), 'cue')} with markers of two classes on the same sample, first "
            f"at {recording.time_of(min(clashes))}: left out."
        )
    return warnings
