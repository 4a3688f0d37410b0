"""Text whose time starts again for each trial, as in the data frame of MNE's epochs."""

from bisect import bisect_right
from dataclasses import replace

import numpy as np

from somabci.common.errors import UserError
from somabci.recordings.formats.cut_trials import mark_trials
from somabci.recordings.formats.text_markers import marker_name
from somabci.recordings.formats.text_rows import TextRows
from somabci.recordings.recording import Recording

_FEWEST_TRIALS = 3


def trial_length(rows: TextRows) -> int | None:
    """None for a continuous recording, or for whole runs that were joined."""
    for stamps in rows.clocks("time").values():
        count = 1 + int((stamps[1:] < stamps[:-1]).sum())
        has_few_markers = all(len(changes) <= 2 * count + 1 for changes in rows.changes.values())
        if count >= _FEWEST_TRIALS and has_few_markers and not len(stamps) % count:
            by_trial = stamps.reshape(count, -1)
            if (by_trial == by_trial[0]).all():
                return int(by_trial.shape[1])
    return None


def with_trials(recording: Recording, rows: TextRows, length: int, start: float) -> Recording:
    """Each trial has the marker that stands in the row of its cue."""
    if start * recording.sfreq >= 0.5:
        raise UserError(
            f"{recording.name}: its trials begin {start:g} s after their cues. Export them from "
            "0 s or earlier, or add --reading trial_start=0 to count windows from their start."
        )
    if not (changes := next(iter(rows.changes.values()), None)):
        raise UserError(
            f"{recording.name}: holds trials of {length} samples, and no column of their classes "
            "was found. Name it with --reading trigger=COLUMN."
        )
    starts = [sample for sample, _ in changes]
    cues = np.arange(0, rows.n_samples, length) + round(-start * recording.sfreq)
    labels = [marker_name(changes[bisect_right(starts, cue) - 1][1]) for cue in cues.tolist()]
    marked = mark_trials(recording, labels, start)
    return replace(marked, markers=tuple(marker for marker in marked.markers if marker.name))
