"""A P300 session's stimuli as arrays, read from the events of its runs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from somabci.analyses.p300.markers import NONTARGET, TARGET
from somabci.common.arrays import Ints, Mask
from somabci.common.tsv import MISSING
from somabci.common.wording import counted, listed
from somabci.physiology.rejection import overlapping
from somabci.recordings.recording import Marker, Recording
from somabci.recordings.trials import common_eeg, run_warnings, window_samples

NO_CHOICE = -1  # the selection of a distractor, which is trained on but never chosen
MARKED_BAD = "left out because of stretches marked bad"
EVENT_FIELDS = [
    *((name, int) for name in ("run", "piece", "onset")),  # the onset is a sample of the run
    *((name, int) for name in ("block", "selection", "stimulus", "repetition")),
    ("duration", float),
    ("is_target", bool),
    ("phase", "U7"),
]
Events = NDArray[Any]  # one record a stimulus; all numbers count from 0, over the whole session


@dataclass(frozen=True)
class Stimuli:
    runs: tuple[Recording, ...]
    pieces: tuple[Recording, ...]  # of all runs, between their joins
    events: Events
    marked: Mask  # a part of the epoch is marked bad: it takes its time, but is not decoded
    found: dict[str, int]  # before any was left out
    warnings: tuple[str, ...]
    epoch_length: int  # samples

    @property
    def sfreq(self) -> float:
        return self.runs[0].sfreq

    @property
    def files(self) -> str:
        more = len(self.runs) - 1
        return self.runs[0].name + (f" and {more} more" if more else "")


def find_stimuli(runs: Sequence[Recording], epoch: tuple[float, float]) -> Stimuli:
    """Every stimulus whose epoch is unbroken, in blocks that still hold every stimulus."""
    runs = common_eeg(runs)
    pieces = [(index, piece) for index, run in enumerate(runs) for piece in run.pieces()]
    events = np.array(list(_records(pieces)), dtype=EVENT_FIELDS)
    warnings, found = run_warnings(runs), class_counts(events)
    first, last = epoch_samples(epoch, runs[0].sfreq)
    starts, lengths = np.array([(p.offset, p.n_samples) for _, p in pieces])[events["piece"]].T
    # Stored epochs may lack the sample at either edge, by rounding; its neighbour stands in.
    kept = (events["onset"] + first + 1 >= starts) & (events["onset"] + last <= starts + lengths)
    kept &= _in_whole_blocks(events, kept)
    for index, count in Counter(events["run"][~kept].tolist()).items():
        cut = counted(count, "stimulus", "stimuli")
        warnings.append(
            f"{runs[index].name}: {cut} cut off by a join or an end of the run; left out."
        )
    events = events[kept]
    marked = _marked_bad(runs, events, first, last + 1 - first)
    kept = _in_whole_blocks(events, ~marked)
    for index in np.unique(events["run"][marked]):
        onsets = events["onset"][(marked | ~kept) & (events["run"] == index)].tolist()
        warnings.append(
            f"{runs[index].name}: {counted(len(onsets), 'stimulus', 'stimuli')} {MARKED_BAD}, "
            f"at {listed(list(map(runs[index].time_of, onsets)), most=3)}."
        )
    events, marked = events[kept], marked[kept]
    for group in _by_block_and_stimulus(events):
        events["repetition"][group] = np.arange(len(group))
    unbroken = tuple(piece for _, piece in pieces)
    return Stimuli(tuple(runs), unbroken, events, marked, found, tuple(warnings), last + 1 - first)


def _in_whole_blocks(events: Events, usable: Mask) -> Mask:
    """False in each block where a choice has no usable epoch: its selection would be unfair."""
    whole, is_choice = np.ones_like(usable), events["selection"] != NO_CHOICE
    for block in np.unique(events["block"][is_choice & ~usable]):
        own = events["block"] == block
        if set(events["stimulus"][own & is_choice]) - set(events["stimulus"][own & usable]):
            whole &= ~own
    return whole


def _marked_bad(runs: Sequence[Recording], events: Events, first: int, length: int) -> Mask:
    marked = np.zeros(len(events), bool)
    for index, run in enumerate(runs):
        own = events["run"] == index
        segments = run.bad_segments().round()
        marked[own] = overlapping(events["onset"][own] + first, length, segments)
    return marked


def epoch_samples(epoch: tuple[float, float], sfreq: float) -> tuple[int, int]:
    """The first and last sample from the onset; they enclose the epoch."""
    return int(np.floor(epoch[0] * sfreq)), int(np.ceil(epoch[1] * sfreq))


def window_offsets(window: tuple[float, float], sfreq: float, every: int = 1) -> Ints:
    """Every so-manieth sample from the onset, as long as half of its stride is in the window."""
    first, length = window_samples(window, sfreq)
    return first + every * np.arange(int(length / every + 0.5))


def class_counts(events: Events) -> dict[str, int]:
    n_targets = int(events["is_target"].sum())
    return {TARGET: n_targets, NONTARGET: len(events) - n_targets}


def consecutive(events: Events, size: int) -> Ints:
    """Groups × `size`: successive repetitions of one stimulus in one block."""
    whole = [group[: len(group) // size * size] for group in _by_block_and_stimulus(events)]
    return np.concatenate(whole).reshape(-1, size)


def repetition_counts(events: Events) -> dict[int, list[int]]:
    """For each selection, how often each of its choices comes."""
    counts: dict[int, list[int]] = {}
    for group in filter(len, _by_block_and_stimulus(events)):
        if (selection := int(events["selection"][group[0]])) != NO_CHOICE:
            counts.setdefault(selection, []).append(len(group))
    return counts


def has_selections(events: Events) -> bool:
    return bool((events["selection"] != NO_CHOICE).any())


def is_stimulus(marker: Marker) -> bool:
    return marker.name in (TARGET, NONTARGET)


def is_offline(events: Events) -> Mask:
    return events["phase"] != "online"


def _by_block_and_stimulus(events: Events) -> list[Ints]:
    order = np.lexsort((events["stimulus"], events["block"]))
    keys = events[["block", "stimulus"]][order]
    return np.split(order, 1 + np.flatnonzero(keys[1:] != keys[:-1]))


def _records(pieces: Sequence[tuple[int, Recording]]) -> Iterator[tuple[Any, ...]]:
    blocks: dict[object, int] = {}
    selections: dict[object, int] = {}
    stimuli: dict[object, int] = {}
    for place, (index, piece) in enumerate(pieces):
        for marker in filter(is_stimulus, piece.markers):
            own = marker.details
            selection = selections.setdefault((index, own["selection"]), len(selections))
            yield (
                index,
                place,
                piece.offset + marker.sample,
                blocks.setdefault((index, own["block"]), len(blocks)),
                NO_CHOICE if own["selection"] == MISSING else selection,
                stimuli.setdefault(own["stimulus"], len(stimuli)),
                0,
                marker.duration,
                marker.name == TARGET,
                own["phase"],
            )
