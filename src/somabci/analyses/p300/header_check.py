"""What a P300 session's headers and markers alone can show, and the folds that they allow."""

from collections.abc import Sequence

import numpy as np

from somabci.analyses.p300.settings import P300Decoding, P300Study, window_name
from somabci.analyses.p300.stimuli import (
    Stimuli,
    find_stimuli,
    is_offline,
    repetitions_held,
    window_offsets,
)
from somabci.common.arrays import Mask
from somabci.common.errors import UserError
from somabci.common.wording import counted
from somabci.recordings.recording import Recording
from somabci.study.plan import Plan, SetPlan

Split = tuple[Mask, Mask]  # the stimuli to train on, and those to test


def check_headers(runs: Sequence[Recording], plan: Plan, entry: SetPlan) -> None:
    """Raise UserError if this session cannot be decoded. `runs` come from `name_markers`."""
    settings = plan.settings(P300Study).decoding
    check_decodable(find_stimuli(runs, settings.epoch), settings)


def check_decodable(stimuli: Stimuli, settings: P300Decoding) -> None:
    sfreq, stride = stimuli.sfreq, max(settings.decimation)
    if settings.band[1] >= sfreq / 2:
        raise UserError(
            f"{stimuli.files}: the band ends at {settings.band[1]:g} Hz, but {sfreq:g} Hz sampling "
            f"holds only frequencies below {sfreq / 2:g} Hz (Nyquist). Lower 'decoding.band'."
        )
    for window in settings.windows:
        if not len(window_offsets(window, sfreq, stride)):
            raise UserError(
                f"{stimuli.files}: the window {window_name(window)} holds no sample at {sfreq:g} "
                f"Hz ÷ {stride}. Widen it under 'decoding.windows', or lower 'decoding.decimation'."
            )
    if settings.baseline and not len(window_offsets(settings.baseline, sfreq)):
        raise UserError(
            f"{stimuli.files}: the baseline holds no sample at {sfreq:g} Hz. "
            "Widen 'decoding.baseline'; it is in seconds."
        )
    splits(stimuli, settings.folds)
    fewest = min(repetitions_held(stimuli.events).values())
    if fewest < max(settings.averaging):
        raise UserError(
            f"{stimuli.files}: a selection has {counted(fewest, 'repetition')}, too few to average "
            f"{max(settings.averaging)}. Lower 'decoding.averaging'."
        )


def splits(stimuli: Stimuli, folds: int | str) -> list[Split]:
    """Training and test sets of the offline stimuli. No block is ever split."""
    events, offline = stimuli.events, is_offline(stimuli.events)
    if folds == "test":
        test = events["phase"] == "test"
        if not test.any() or not (offline & ~test).any():
            raise UserError(
                f"{stimuli.files}: 'folds: test' needs a run to train on and one to test. List "
                "the latter under 'selections.test_runs' in the cohort; 02 and 2 differ."
            )
        return [(offline & ~test, test)]
    unit = "run" if folds == "runs" else "block"
    units = np.unique(events[unit][offline])
    n_folds = folds if isinstance(folds, int) else max(len(units), 2)
    if len(units) < n_folds:
        raise UserError(
            f"{stimuli.files}: {n_folds} folds need as many offline {unit}s, and the session has "
            f"{len(units)}. Add runs, change 'decoding.folds', or leave the session out."
        )
    tests = (np.isin(events[unit], part) for part in np.array_split(units, n_folds))
    return [(offline & ~test, test) for test in tests]
