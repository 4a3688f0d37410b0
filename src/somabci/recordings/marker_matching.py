"""Which of a file's markers the user means by the names in a cohort or a command."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from somabci.common.errors import UserError
from somabci.common.wording import listed
from somabci.recordings.markers import marker_key, marker_type
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker, Recording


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
