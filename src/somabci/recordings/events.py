"""From a file's markers to events named by class."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from somabci.errors import UserError
from somabci.recordings.recording import BAD_SEGMENT, Marker, Recording


def name_events(recording: Recording, classes: Mapping[str, Sequence[str]]) -> Recording:
    """Keep the markers of these classes, under the class's name, and the segments marked bad."""
    class_of = {marker: name for name, markers in classes.items() for marker in markers}
    events: list[Marker] = []
    for marker in sorted(recording.markers, key=lambda marker: marker.sample):
        if marker.name in class_of:
            events.append(replace(marker, name=class_of[marker.name]))
        elif marker.name.upper().startswith("BAD"):
            events.append(replace(marker, name=BAD_SEGMENT))
    if not any(event.name in classes for event in events):
        counts = Counter(marker.name for marker in recording.markers)
        found = ", ".join(f"'{name}' × {count}" for name, count in counts.items()) or "none"
        raise UserError(
            f"{recording.name}: has none of the markers {', '.join(class_of)}. Found: {found}. "
            "Correct the events, or leave this run out."
        )
    return replace(recording, markers=tuple(events))
