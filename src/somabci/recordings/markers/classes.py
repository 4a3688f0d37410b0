"""From a file's markers to events named by class: which markers the user means by each name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.wording import counted, listed
from somabci.recordings.bids.advice import table_advice
from somabci.recordings.markers.names import marker_key, marker_type, marks_bad_signal
from somabci.recordings.markers.streams import check_one_stream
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


def select_markers(
    recording: Recording, classes: Mapping[str, Sequence[str]], key: str = "events"
) -> tuple[list[Marker], list[str]]:
    """The markers of these classes, named by class, and notes on doubtful spellings.

    `key` is the cohort's key that names the markers.
    """
    wanted = {str(marker): name for name, markers in classes.items() for marker in markers}
    own = [marker for marker in recording.markers if marker.name not in (JOIN, BAD_SEGMENT)]
    class_of, passed_over = _classes_by_spelling(recording, [m.name for m in own], wanted, key)
    by_key = {marker_key(spelling): name for spelling, name in wanted.items()}
    selected = []
    respelt: dict[str, None] = {}
    for marker in own:
        names = [by_key[alias] for alias in marker.aliases if alias in by_key]
        for name in [class_of[marker.name]] if marker.name in class_of else names:
            selected.append(replace(marker, name=name, aliases=()))
            if marker.name not in wanted:
                respelt[f"'{marker.name}' as {name}"] = None
    check_one_stream(recording, [marker for marker in own if marker.name in class_of])
    notes = []
    if respelt:
        taken = listed(list(respelt))
        notes.append(f"these markers are used, though the {key} spell them differently: {taken}.")
    if passed_over:
        notes.append(
            f"these markers are not used, since the {key} name a similar one exactly: "
            f"{_quoted(passed_over)}. To use them too, add them to the {key}."
        )
    loose = {_without_style(spelling) for spelling in wanted} - {""}
    unused = dict.fromkeys(m.name for m in own if m.name not in class_of)
    if alike := [
        name for name in unused if _without_style(name) in loose and name not in passed_over
    ]:
        notes.append(
            f"these markers are not used, but differ from the {key} only in letter case or "
            f"punctuation: {_quoted(alike)}. If they are typing errors, add them to the {key}."
        )
    return selected, notes


def spellings_meant(recording: Recording, markers: Sequence[str], key: str) -> set[str]:
    """The file's own names for these markers."""
    kinds = dict.fromkeys((marker.name, marker.aliases) for marker in recording.markers)
    one_of_each = [Marker(place, name, aliases=own) for place, (name, own) in enumerate(kinds)]
    selected, _ = select_markers(replace(recording, markers=tuple(one_of_each)), {"": markers}, key)
    return {one_of_each[marker.sample].name for marker in selected}


def _without_style(spelling: str) -> str:
    """`LEFT`, `left.` and a full-width `left` alike. A minus sign belongs to its code."""
    return re.sub(r"^[^\w-]+|\W+$", "", unicodedata.normalize("NFKC", spelling)).casefold()


def _classes_by_spelling(
    recording: Recording, spellings: list[str], wanted: dict[str, str], key: str
) -> tuple[dict[str, str], list[str]]:
    """The class of each marker as the file spells it, and those that lose to an exact match."""
    exact = {spelling: wanted[spelling] for spelling in spellings if spelling in wanted}
    alike = defaultdict(list)
    for spelling in dict.fromkeys(spellings):
        if spelling not in wanted:
            alike[marker_key(spelling)].append(spelling)
    fits = defaultdict(set)
    for asked, name in wanted.items():
        for spelling in _of_fitting_type(asked, alike[marker_key(asked)]):
            fits[spelling].add((asked, name))
    class_of, passed_over = dict(exact), []
    types: dict[str, dict[str, str]] = defaultdict(dict)
    for spelling, matches in fits.items():
        names = sorted({name for asked, name in matches if asked not in exact})
        if len(names) > 1:
            raise UserError(
                f"{recording.name}: marker '{spelling}' fits the classes {' and '.join(names)}. "
                f"Spell the {key} as the file does."
            )
        if names:
            class_of[spelling] = names[0]
            types[marker_key(spelling)][marker_type(spelling)] = spelling
        else:
            passed_over.append(spelling)
    for code, by_type in types.items():
        if len(by_type) > 1:
            raise UserError(
                f"{recording.name}: marker '{code}' fits markers of different types: "
                f"{_quoted(sorted(by_type.values()))}. Spell the {key} as the file does, with "
                "the same spaces."
            )
    return class_of, passed_over


def _of_fitting_type(asked: str, spellings: list[str]) -> list[str]:
    """A stimulus is never a response. Exports turn stimuli into comments or drop the type."""
    if not (kind := marker_type(asked)):
        return spellings
    same = [spelling for spelling in spellings if marker_type(spelling) == kind]
    others = ("",) if kind == "Response" else ("", "Stimulus", "Comment")
    return same or [spelling for spelling in spellings if marker_type(spelling) in others]


def _quoted(spellings: list[str]) -> str:
    return listed([f"'{spelling}'" for spelling in spellings])
