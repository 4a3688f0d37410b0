"""What a P300 session's markers allow: its checks before decoding, and its folds.

No block of a selection is ever split between training and test.
"""

from collections.abc import Sequence

import numpy as np

from somabci.analyses.p300.cohort import selections_of
from somabci.analyses.p300.markers import with_targets
from somabci.analyses.p300.settings import (
    HIGHEST_EDGE,
    ODDBALL_FIGURES,
    P300Decoding,
    P300Study,
    window_name,
)
from somabci.analyses.p300.stimuli import (
    MARKED_BAD,
    OVER_THE_LIMIT,
    WITHOUT_EEG,
    Stimuli,
    class_counts,
    find_stimuli,
    has_selections,
    is_offline,
    repetition_counts,
    window_offsets,
)
from somabci.analyses.p300.target_table import session_targets
from somabci.common.arrays import Mask
from somabci.common.errors import UserError
from somabci.common.wording import counted
from somabci.recordings.recording import Recording
from somabci.study.plan import Plan, SetPlan
from somabci.trials.finding import NO_EEG

Split = tuple[Mask, Mask]  # the stimuli to train on, and those to test
FEWEST_TO_TRAIN = 2  # of each class
_FEW_BLOCKS = (
    "Lower 'decoding.folds' (2 is the least), set it to 'people' if there are other people to "
    "train on, or leave the session out. For the AUC alone, set 'selections.choices' to [] "
    "(in add-cohort, --selections choices=none)."
)


def check_headers(runs: Sequence[Recording], plan: Plan, entry: SetPlan) -> None:
    """Raise UserError if this session cannot be decoded. `runs` come from `name_markers`."""
    check_design(plan)
    settings = plan.settings(P300Study).decoding
    if plan.cohorts and (layout := selections_of(plan.cohorts[entry.cohort])).target_table:
        session = next(own for own in entry.sessions if own.runs[0].path == runs[0].name)
        runs = with_targets(runs, session_targets(layout, session))
    check_decodable(find_stimuli(runs, settings.epoch, headers_only=True), settings)


def check_design(plan: Plan) -> None:
    """What the config alone can show."""
    study, origin = plan.settings(P300Study), f"config/studies/{plan.name}.yaml"
    oddballs = [name for name, own in plan.cohorts.items() if not selections_of(own).choice_sets]
    if 0 < len(oddballs) < len(plan.cohorts):
        raise UserError(
            f"{origin}: cohort '{oddballs[0]}' is a plain oddball, and another has selections. "
            "Put them in separate studies, or set 'selections.choices' to [] in all."
        )
    for kind in (study.figures or {}).values():
        if oddballs and kind not in ODDBALL_FIGURES:
            raise UserError(
                f"{origin}: the figure '{kind}' needs selections, and a plain oddball has none. "
                f"Choose from: {', '.join(ODDBALL_FIGURES)}."
            )
    for entry in plan.sets:
        if study.decoding.folds == "people" and len({own.person for own in entry.sessions}) < 2:
            raise UserError(
                f"{origin}: 'folds: people' needs two or more people, and cohort "
                f"'{entry.cohort}' has one. Add people, or change 'decoding.folds'."
            )


def check_decodable(stimuli: Stimuli, settings: P300Decoding) -> None:
    sfreq = stimuli.sfreq
    if settings.band[1] >= sfreq / 2:
        raise UserError(
            f"{stimuli.files}: the band ends at {settings.band[1]:g} Hz, but {sfreq:g} Hz sampling "
            f"holds only frequencies below {sfreq / 2:g} Hz (Nyquist). Lower 'decoding.band'."
        )
    if settings.response_band and settings.response_band[0] >= HIGHEST_EDGE * sfreq:
        raise UserError(
            f"{stimuli.files}: the responses' band starts too high for {sfreq:g} Hz sampling. "
            "Lower 'decoding.response_band'."
        )
    stride = max(settings.stride(decimation, sfreq) for decimation in settings.decimation)
    for window in settings.windows:
        if not len(window_offsets(window, sfreq, stride)):
            raise UserError(
                f"{stimuli.files}: the window {window_name(window)} holds no sample at {sfreq:g} "
                f"Hz ÷ {stride}. Widen it under 'decoding.windows', or lower 'decoding.decimation'."
            )
    if (baseline := settings.response_baseline) and not len(window_offsets(baseline, sfreq)):
        raise UserError(
            f"{stimuli.files}: the baseline holds no sample at {sfreq:g} Hz. "
            "Widen 'decoding.baseline'; it is in seconds."
        )
    try:
        _check_classes(stimuli, settings)
        if settings.folds != "people":
            splits(stimuli, settings.folds)
    except UserError as error:
        causes = [
            warning
            for warning in stimuli.warnings
            if WITHOUT_EEG in warning or OVER_THE_LIMIT in warning
        ]
        raise UserError(" ".join([*causes, str(error)])) from None
    fewest = min((min(own) for own in repetition_counts(stimuli.events).values()), default=0)
    if 0 < fewest < max(settings.averaging):
        raise UserError(
            f"{stimuli.files}: a selection has {counted(fewest, 'repetition')}, too few to average "
            f"{max(settings.averaging)}. Lower 'decoding.averaging'."
        )
    if not fewest and settings.averaging != (1,):
        raise UserError(
            f"{stimuli.files}: a plain oddball has no repetitions to average. "
            "Remove 'decoding.averaging'."
        )


def _check_classes(stimuli: Stimuli, settings: P300Decoding) -> None:
    usable = is_offline(stimuli.events) & ~stimuli.marked
    for name, count in class_counts(stimuli.events[usable]).items():
        if count:
            continue
        if stimuli.found[name] and any(MARKED_BAD in warning for warning in stimuli.warnings):
            raise UserError(
                f"{stimuli.files}: no {name} is left outside the stretches that are marked bad. "
                "Correct those marks, or leave the session out."
            )
        if stimuli.found[name] and any(OVER_THE_LIMIT in warning for warning in stimuli.warnings):
            raise UserError(f"No {name} is left. Raise 'preprocess.reject', or use auto.")
        if stimuli.found[name] and any(WITHOUT_EEG in warning for warning in stimuli.warnings):
            raise UserError(f"No {name} is left. Leave the session out.")
        if len(stimuli.events) < sum(stimuli.found.values()) / 2:
            raise UserError(
                "{}: no {} has an unbroken epoch of {:g} to {:g} s. If the file holds stored "
                "epochs, give the time of their first sample as 'reading.trial_start', and fit "
                "'decoding.baseline', 'windows' and 'epoch_end' into them.".format(
                    stimuli.files, name, *settings.epoch
                )
            )
        raise UserError(
            f"{stimuli.files}: has no offline {name}. Check 'selections' in the cohort, "
            "or leave the session out."
        )


def splits(stimuli: Stimuli, folds: int | str) -> list[Split]:
    """Of the offline stimuli."""
    events, offline = stimuli.events, is_offline(stimuli.events)
    if folds == "test":
        tests = [_test_runs(stimuli, offline)]
    elif isinstance(folds, str):
        runs = _parts(stimuli, "run", None, "Add runs, or set 'decoding.folds' to a number.")
        tests = runs if folds == "runs" else [offline & ~runs[0]]
    elif has_selections(events):
        tests = _parts(stimuli, "block", folds, _FEW_BLOCKS)
    else:
        return _checked(stimuli, _stretches(stimuli, folds))
    return _checked(stimuli, [(offline & ~test, test) for test in tests])


def _test_runs(stimuli: Stimuli, offline: Mask) -> Mask:
    test: Mask = stimuli.events["phase"] == "test"
    if not test.any() or not (offline & ~test).any():
        raise UserError(
            f"{stimuli.files}: 'folds: test' needs a run to train on and one to test. List "
            "the latter under 'selections.test_runs' in the cohort; 02 and 2 differ."
        )
    return test


def _parts(stimuli: Stimuli, unit: str, n_parts: int | None, fix: str) -> list[Mask]:
    """Successive runs or blocks; each alone, where no number is given."""
    units = np.unique(stimuli.events[unit][is_offline(stimuli.events)])
    n_parts = n_parts or max(len(units), 2)
    if len(units) < n_parts:
        raise UserError(
            f"{stimuli.files}: {n_parts} folds need as many offline {unit}s, and the session has "
            f"{len(units)}. {fix}"
        )
    return [np.isin(stimuli.events[unit], part) for part in np.array_split(units, n_parts)]


def _stretches(stimuli: Stimuli, folds: int) -> list[Split]:
    """An oddball's stimuli in order. An epoch that overlaps a tested one is not trained on."""
    events, result = stimuli.events, []
    with_eeg = np.flatnonzero(stimuli.trials.fault != NO_EEG)
    if len(with_eeg) < folds:
        raise UserError(f"{stimuli.files}: has fewer stimuli than folds. Lower 'decoding.folds'.")
    for part in np.array_split(with_eeg, folds):
        test = np.isin(np.arange(len(events)), part)
        near = test.copy()
        for edge in events[part[[0, -1]]]:
            apart = np.abs(events["onset"] - edge["onset"])
            near |= (events["piece"] == edge["piece"]) & (apart < stimuli.trials.length)
        result.append((~near, test))
    return result


def _checked(stimuli: Stimuli, folds: list[Split]) -> list[Split]:
    with_eeg = stimuli.trials.fault != NO_EEG
    is_target = stimuli.events["is_target"][with_eeg]
    for train, _ in folds:
        if np.bincount(is_target[train[with_eeg]], minlength=2).min() < FEWEST_TO_TRAIN:
            raise UserError(
                f"{stimuli.files}: a fold has under {FEWEST_TO_TRAIN} targets or non-targets to "
                f"train on; the session has {is_target.sum()} and {(~is_target).sum()}. Check "
                "'selections' in the cohort, change 'decoding.folds', or leave the session out."
            )
    return folds
