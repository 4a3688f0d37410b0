"""The guards that look at a session's trials as a whole, whatever the format and the analysis.

What they find is a stop, a caution or a warning. Trials without EEG are left out before, by
`examine_cues`.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.common.wording import counted
from somabci.decoding.covariance import copied_channels, flat_channels
from somabci.physiology.band_power import HAND_AREAS
from somabci.recordings.recording import Recording
from somabci.trials import electrodes
from somabci.trials.cautions import Caution, caution, told
from somabci.trials.copies import WHOLE, Repeats, find_repeats, signal_identity
from somabci.trials.design import class_blocks
from somabci.trials.finding import NO_EEG, Trials
from somabci.trials.levels import is_white_noise, level_of
from somabci.trials.sketches import sketch_runs

_HARMLESS = 5.0  # % of a window
_NEARLY_ALWAYS = 0.9  # of the trials
_AMPLIFIER_NOISE = 0.6  # µV
_FEWEST_TO_STOP = 3  # trials that two runs share


def examine_session(
    runs: Sequence[Recording],
    trials: Trials,
    covariance: Floats,
    key_channels: Sequence[str] = HAND_AREAS,
    may_overlap: bool = False,
) -> dict[str, Any]:
    """`warnings`, `cautions`, `sketch` and, unless windows may overlap, `overlap`.

    `trials` are those of `runs` that are decoded. The caller names the channels that are flat or
    copied in their `covariance`.
    """
    windows = trials.raw_windows().in_memory()
    steps = windows.steps()
    repeats = find_repeats(trials, windows, electrodes.usual_covariance(trials, steps), may_overlap)
    _refuse_repeated_runs(repeats)
    warnings, cautions = _electrodes(runs, trials, steps, covariance, key_channels)
    cautions += _copies(repeats, 0 if may_overlap else WHOLE)
    cautions += _no_eeg(trials, steps)
    if blocks := class_blocks(trials):
        cautions.append(caution("class_blocks", blocks))
    found = {"warnings": warnings, "cautions": cautions, "sketch": sketch_runs(trials, windows)}
    if may_overlap:
        return found
    overlap, lines = _overlap(trials, repeats)
    warnings += lines
    if overlap > _HARMLESS:
        cautions.append(caution("overlap", lines[-1], overlap))
    return found | {"overlap": overlap}


def trial_cautions(qualities: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """`qualities` gives what each session's result holds under `quality`, by the name to print."""
    return told((name, one) for name, own in qualities.items() for one in own["cautions"])


def refuse_same_runs(runs: Sequence[Recording], classes: Sequence[str]) -> None:
    """Plain copies, before any decoding."""
    first_with: dict[str, int] = {}
    for number, run in enumerate(runs):
        if (first := first_with.setdefault(signal_identity(run, classes), number)) != number:
            also = f", also as {runs[first].name}" if runs[first].name != run.name else ""
            raise UserError(
                f"{run.name}: the same recording is given twice{also}. Give each run once."
            )


def _refuse_repeated_runs(repeats: Repeats) -> None:
    trials = repeats.compared
    runs = trials.whole_run
    pairs = np.sort([runs[repeats.first], runs[repeats.second]], axis=0).T.tolist()
    names = [piece.name for piece in trials.runs if piece.offset == 0]
    for (earlier, later), count in Counter(map(tuple, pairs)).most_common():
        if earlier != later and count >= _FEWEST_TO_STOP:
            raise UserError(
                f"{names[later]}: holds trials that {names[earlier]} holds too, perhaps filtered, "
                "re-referenced or scaled. They would be in both training and test data. Give each "
                "stretch of the recording once."
            )


def _copies(repeats: Repeats, least: float) -> Iterator[Caution]:
    if (whole := repeats.shared >= least).any():
        percent = 100 * int(whole.sum()) / repeats.n_probes
        line = f"{_pair(repeats, int(whole.argmax()))}. About {percent:.0f} % have such a copy."
        yield caution("copied_trials", line, percent)


def _pair(repeats: Repeats, index: int) -> str:
    trials = repeats.compared
    (run, at), (other, other_at) = (
        (trials.runs[trials.run[one]], trials.cue[one])
        for one in (repeats.first[index], repeats.second[index])
    )
    return (
        f"{run.name}: the trial at {run.time_of(at)} shares its signal with that at "
        f"{other.time_of(other_at)}" + (f" of {other.name}" if other.name != run.name else "")
    )


def shared_percent(trials: Trials) -> Floats:
    """For each trial, how much of its window lies in that of the trial before, by their cues."""
    shared = np.maximum(trials.length - np.diff(trials.cue), 0) * (np.diff(trials.run) == 0)
    return np.r_[0, 100 * shared / trials.length]


def _overlap(trials: Trials, repeats: Repeats) -> tuple[float, list[str]]:
    """The mean share of a window that another holds too, by the cues or by the signal."""
    shared, lines = shared_percent(trials), []
    if len(close := np.flatnonzero(shared > _HARMLESS)):
        run = trials.runs[trials.run[close[0]]]
        lines.append(
            f"{run.name}: {counted(len(close), 'trial')} with up to {shared.max():.0f} % of the "
            f"window in common with the trial before, first at {run.time_of(trials.cue[close[0]])}."
        )
    if (in_part := repeats.shared < WHOLE).any():
        lines.append(f"{_pair(repeats, int(in_part.argmax()))}, as windows cut with an overlap do.")
        return max(
            float(shared.mean()), 100 * float(repeats.shared.sum()) / repeats.n_probes
        ), lines
    return float(shared.mean()), lines


def _no_eeg(trials: Trials, steps: Floats) -> Iterator[Caution]:
    if count := trials.left_out.get(NO_EEG):
        lines = [line for line in trials.warnings if NO_EEG in line]
        yield caution("no_eeg", _first_few(lines), 100 * count / (count + len(trials.cue)))
    # Where all of a session is noise, no trial is weaker than the others.
    size = float(np.median(level_of(steps))) / 2**0.5
    if 0 < size < _AMPLIFIER_NOISE and is_white_noise(trials.raw_windows()).mean() > 0.5:
        yield caution("only_noise", f"{trials.files}: it is white noise of {size:.2g} µV.")


def _electrodes(
    runs: Sequence[Recording],
    trials: Trials,
    steps: Floats,
    covariance: Floats,
    key_channels: Sequence[str],
) -> tuple[list[str], list[Caution]]:
    levels = level_of(steps)
    dead = electrodes.dead_channels(trials, levels)
    copies = np.eye(len(covariance), dtype=int)
    for row, copy in copied_channels(covariance):
        copies[row, copy] = 1
    warnings = [
        *electrodes.dead_lines(trials, dead & ~flat_channels(covariance)),
        *electrodes.bridge_lines(trials, steps, dead, known=copies.T @ copies > 0),
        *electrodes.extreme_lines(trials, levels),
        *(weak := electrodes.weak_lines(trials, steps)),
    ]
    is_key = np.isin(trials.channels, key_channels)
    found = {
        "lost_channel": electrodes.lost_lines(runs, key_channels)
        + electrodes.dead_lines(trials, dead & is_key),
        "failing_channel": electrodes.dead_lines(
            trials, dead & ~is_key & (dead.mean(0) < _NEARLY_ALWAYS)
        ),
        "weak_trials": weak,
    }
    return warnings, [caution(guard, _first_few(lines)) for guard, lines in found.items() if lines]


def _first_few(lines: Sequence[str]) -> str:
    return " ".join(lines[:2]) + (" The warnings name more." if len(lines) > 2 else "")
