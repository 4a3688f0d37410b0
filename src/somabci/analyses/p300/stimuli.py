"""A P300 session's stimuli as arrays, read from the events of its runs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from somabci.analyses.p300.settings import NONTARGET, TARGET
from somabci.common.arrays import Ints, Mask
from somabci.common.tsv import MISSING
from somabci.common.wording import counted, listed
from somabci.recordings.recording import Marker, Recording
from somabci.trials.finding import CUT_OFF, NO_EEG, REJECTED, Trials, examine_cues, window_samples

NO_CHOICE = -1  # the selection of a distractor, which is trained on but never chosen
MARKED_BAD = "left out because of stretches marked bad"
WITHOUT_EEG = f"left out because of stretches {NO_EEG}"
OVER_THE_LIMIT = f"left out because of epochs {REJECTED}"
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
    trials: Trials
    events: Events  # a record for each trial
    found: dict[str, int]  # before any was left out

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.trials.warnings

    @property
    def runs(self) -> list[Recording]:
        """The first piece of each run."""
        return _first_pieces(self.trials)

    @property
    def marked(self) -> Mask:
        """The epochs with a fault. Each takes its time, but is not decoded."""
        return self.trials.fault != ""

    @property
    def sfreq(self) -> float:
        return self.trials.sfreq

    @property
    def files(self) -> str:
        return self.trials.files


def find_stimuli(
    runs: Sequence[Recording], epoch: tuple[float, float], headers_only: bool = False
) -> Stimuli:
    """Every stimulus whose epoch is unbroken, in blocks that still hold every stimulus."""
    first, last = epoch_samples(epoch, runs[0].sfreq)
    # Stored epochs may lack the sample at either edge, by rounding; its neighbour stands in.
    trials = examine_cues(
        runs, (NONTARGET, TARGET), first, last + 1 - first, slack=1, headers_only=headers_only
    )
    events, runs = np.array(list(_records(trials)), dtype=EVENT_FIELDS), _first_pieces(trials)
    warnings, found = list(trials.warnings), class_counts(events)
    kept = trials.fault != CUT_OFF
    kept &= _in_whole_blocks(events, kept)
    for index, count in Counter(events["run"][~kept].tolist()).items():
        cut = counted(count, "stimulus", "stimuli")
        warnings.append(
            f"{runs[index].name}: {cut} cut off by a join or an end of the run; left out."
        )
    trials, events = trials.subset(kept), events[kept]
    marked = trials.fault != ""
    kept = _in_whole_blocks(events, ~marked)

    def lost_to(fault: str) -> Mask:
        """With the rest of a block that is no longer whole."""
        own = trials.fault == fault
        return np.asarray(own | ~kept & np.isin(events["block"], events["block"][own]))

    empty = lost_to(NO_EEG)
    large = lost_to(REJECTED) & ~empty
    bad = (marked | ~kept) & ~empty & ~large
    for cause, lost in ((MARKED_BAD, bad), (WITHOUT_EEG, empty), (OVER_THE_LIMIT, large)):
        for index in np.unique(events["run"][lost]):
            onsets = events["onset"][lost & (events["run"] == index)].tolist()
            warnings.append(
                f"{runs[index].name}: {counted(len(onsets), 'stimulus', 'stimuli')} {cause}, "
                f"at {listed(list(map(runs[index].time_of, onsets)), most=3)}."
            )
    left_out = {NO_EEG: int(empty.sum())}
    trials = replace(trials.subset(kept), warnings=tuple(warnings), left_out=left_out)
    events = events[kept]
    for group in _by_block_and_stimulus(events):
        events["repetition"][group] = np.arange(len(group))
    return Stimuli(trials, events, found)


def _first_pieces(trials: Trials) -> list[Recording]:
    return [piece for piece in trials.runs if piece.offset == 0]


def _in_whole_blocks(events: Events, usable: Mask) -> Mask:
    """False in each block where a choice has no usable epoch: its selection would be unfair."""
    whole, is_choice = np.ones_like(usable), events["selection"] != NO_CHOICE
    for block in np.unique(events["block"][is_choice & ~usable]):
        own = events["block"] == block
        if set(events["stimulus"][own & is_choice]) - set(events["stimulus"][own & usable]):
            whole &= ~own
    return whole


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


def _records(trials: Trials) -> Iterator[tuple[Any, ...]]:
    blocks: dict[object, int] = {}
    selections: dict[object, int] = {}
    stimuli: dict[object, int] = {}
    places = zip(trials.whole_run.tolist(), trials.run.tolist(), trials.marker, strict=True)
    for index, piece, marker in places:
        own = marker.details
        selection = selections.setdefault((index, own["selection"]), len(selections))
        yield (
            index,
            piece,
            trials.runs[piece].offset + marker.sample,
            blocks.setdefault((index, own["block"]), len(blocks)),
            NO_CHOICE if own["selection"] == MISSING else selection,
            stimuli.setdefault(own["stimulus"], len(stimuli)),
            0,
            marker.duration,
            marker.name == TARGET,
            own["phase"],
        )
