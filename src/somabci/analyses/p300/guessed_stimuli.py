"""Which of the files' markers are stimuli, guessed from how often and how they come."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from somabci.analyses.p300.blocks_from_markers import KEY, has_state
from somabci.analyses.p300.target_table import table_targets
from somabci.common.labels import natural_order
from somabci.recordings.markers.classes import select_markers, spellings_meant
from somabci.recordings.markers.names import marker_key, marker_type, marks_bad_signal
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker, Recording

_RARE = 0.25  # of the commonest marker's count: rarer ones mark starts, ends and the like


def guess_stimuli(
    recordings: Sequence[Recording], stated: Mapping[str, Any]
) -> dict[str, list[str]]:
    """The frequent markers and their spellings, without those that only flag another."""
    targets = stated.get("targets", ())
    cues = [cue for own in stated.get("cues", {}).values() for cue in own]
    spellings: dict[str, set[str]] = defaultdict(set)
    counts, alone, flags, known = Counter[str](), Counter[str](), set(), set()
    for run in recordings:
        flagging, cueing = (spellings_meant(run, own, KEY) for own in (targets, cues))
        crowd = Counter(marker.sample for marker in run.markers)
        for marker in _candidates(run, cueing):
            name = marker_key(_spelling(marker))
            spellings[name].add(_spelling(marker))
            counts[name] += 1
            alone[name] += 1 if crowd[marker.sample] == 1 else -1
            if marker.name in flagging:
                flags.add(name)
            if marker.name in flagging or has_state(marker, targets):
                known.add(name)
    for name in flags - set(+alone):
        del counts[name]
    if table := stated.get("target_table"):
        known |= set(map(marker_key, table_targets(table)))
    # A target may be far rarer than the other stimuli, and so may a novel one.
    least = _RARE * max(counts.values(), default=0)
    least = min(least, max((counts[name] for name in flags), default=0) / 2) or least
    names = sorted((n for n in counts if counts[n] >= least or n in known), key=natural_order)
    return {name: sorted(spellings[name]) for name in names}


def usual_gap(recordings: Sequence[Recording], stimuli: Mapping[str, Sequence[str]]) -> float:
    """The median time from one stimulus to the next, in seconds."""
    gaps = [
        gap / run.sfreq
        for run in recordings
        for gap in np.diff(sorted({m.sample for m in select_markers(run, stimuli, KEY)[0]}))
    ]
    return float(np.median(gaps)) if gaps else np.inf


def _candidates(run: Recording, cues: set[str]) -> Iterator[Marker]:
    """No cue or response. Where markers of several types share a code, the commonest type."""
    type_of: dict[str, str] = {}
    usable = set()
    for name, _ in Counter(marker.name for marker in run.markers).most_common():
        kind = marker_type(name)
        if name in (JOIN, BAD_SEGMENT, *cues) or marks_bad_signal(name) or kind == "Response":
            continue
        if type_of.setdefault(marker_key(name), kind) == kind:
            usable.add(name)
    return (marker for marker in run.markers if marker.name in usable)


def _spelling(marker: Marker) -> str:
    """A trigger's code without the bits that others set, since those may change."""
    return (
        marker.aliases[0] if marker.name.isdecimal() and len(marker.aliases) == 1 else marker.name
    )
