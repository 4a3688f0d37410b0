"""From a file's markers to events named by class."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.wording import counted, listed
from somabci.recordings.markers import marker_key
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker, Recording


def name_events(recording: Recording, classes: Mapping[str, Sequence[str]]) -> Recording:
    """Keep the markers of these classes, under the class's name, bad segments and joins."""
    class_of = _classes_by_spelling(recording, classes)
    cues: dict[int, list[Marker]] = defaultdict(list)
    others = []
    for marker in recording.markers:
        if marker.name in class_of:
            cues[marker.sample].append(
                Marker(marker.sample, class_of[marker.name], marker.duration)
            )
        elif marker.name == JOIN:
            others.append(marker)
        elif marker.name.upper().startswith("BAD"):
            others.append(Marker(marker.sample, BAD_SEGMENT, marker.duration))
    found = markers_found(recording)
    if not cues:
        wanted = [marker for markers in classes.values() for marker in markers]
        raise UserError(
            f"{recording.name}: has none of the markers {', '.join(wanted)}. "
            f"Found: {found}. {_fix(recording)}"
        )
    clashes = {sample for sample, same in cues.items() if len({cue.name for cue in same}) > 1}
    events = [same[0] for sample, same in cues.items() if sample not in clashes] + others
    events.sort(key=lambda event: event.sample)
    named = replace(recording, markers=tuple(events), found_markers=found)
    return named.warn(*_respelt(class_of, classes), *_doubled(recording, cues, clashes))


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


def _classes_by_spelling(
    recording: Recording, classes: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    """The class of each marker as the file spells it. An exact match comes first."""
    exact = {str(marker): name for name, markers in classes.items() for marker in markers}
    alike = defaultdict(set)
    for marker, name in exact.items():
        alike[marker_key(marker)].add(name)
    class_of = {}
    for spelling in count_markers(recording):
        names = {exact[spelling]} if spelling in exact else alike[marker_key(spelling)]
        if len(names) > 1:
            raise UserError(
                f"{recording.name}: marker '{spelling}' fits the classes "
                f"{' and '.join(sorted(names))}. Spell the events as the file does."
            )
        if names:
            (class_of[spelling],) = names
    return class_of


def _respelt(class_of: dict[str, str], classes: Mapping[str, Sequence[str]]) -> list[str]:
    taken = [
        f"'{spelling}' as {name}"
        for spelling, name in class_of.items()
        if spelling not in map(str, classes[name])
    ]
    return [
        f"these markers are used, though the events spell them differently: {listed(taken)}."
    ] * bool(taken)


def _doubled(recording: Recording, cues: dict[int, list[Marker]], clashes: set[int]) -> list[str]:
    crowd = Counter(m.sample for m in recording.markers if m.name not in (JOIN, BAD_SEGMENT))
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
