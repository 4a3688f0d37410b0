"""Markers that several programs send to one recording, and whether two of them use one code."""

import itertools
import re
import shlex
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from somabci.common.errors import UserError
from somabci.recordings.markers.names import marker_key
from somabci.recordings.recording import Marker, Recording

_NUMBERED = re.compile(r" \(\d+\)$")  # a stream that was opened again has its name and a number


@dataclass(frozen=True)
class StreamMarker(Marker):
    stream: str = ""


def rival_streams(markers: Iterable[Marker]) -> tuple[str, str, str] | None:
    """A marker, and two streams that send it for different events.

    Streams that repeat each other are no rivals, nor is one that goes on where another ended.
    """
    sent: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    spans: dict[str, tuple[int, int]] = {}
    for marker in (m for m in markers if isinstance(m, StreamMarker) and m.sample >= 0):
        sent[marker_key(marker.name)][marker.stream].add(marker.sample)
        first, last = spans.get(marker.stream, (marker.sample, marker.sample))
        spans[marker.stream] = (min(first, marker.sample), max(last, marker.sample))
    for name, by_stream in sent.items():
        for one, other in itertools.combinations(sorted(by_stream), 2):
            are_apart = spans[one][1] < spans[other][0] or spans[other][1] < spans[one][0]
            goes_on = are_apart and _NUMBERED.sub("", one) == _NUMBERED.sub("", other)
            if by_stream[one] != by_stream[other] and not goes_on:
                return name, one, other
    return None


def check_one_stream(recording: Recording, cues: list[Marker]) -> None:
    if rivals := rival_streams(cues):
        name, *streams = rivals
        options = " or ".join(f"--reading {shlex.quote(f'trigger={own}')}" for own in streams)
        raise UserError(
            f"{recording.name}: the streams {' and '.join(map(repr, streams))} both send the "
            f"marker '{name}'. Which holds the cues? Name it under 'reading.trigger' (as in "
            f"{options})."
        )
