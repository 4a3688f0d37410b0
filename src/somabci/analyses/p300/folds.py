"""Training and test sets within one session. No block of a selection is ever split."""

import numpy as np

from somabci.analyses.p300.stimuli import Stimuli, has_selections, is_offline
from somabci.common.arrays import Mask
from somabci.common.errors import UserError

Split = tuple[Mask, Mask]  # the stimuli to train on, and those to test
FEWEST_TO_TRAIN = 2  # of each class
_FEW_BLOCKS = (
    "Lower 'decoding.folds' (2 is the least), set it to 'people' if there are other people to "
    "train on, or leave the session out. For the AUC alone, set 'selections.choices' to [] "
    "(in add-cohort, --selections choices=none)."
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
    if len(events) < folds:
        raise UserError(f"{stimuli.files}: has fewer stimuli than folds. Lower 'decoding.folds'.")
    for part in np.array_split(np.arange(len(events)), folds):
        test = np.isin(np.arange(len(events)), part)
        near = test.copy()
        for edge in events[part[[0, -1]]]:
            apart = np.abs(events["onset"] - edge["onset"])
            near |= (events["piece"] == edge["piece"]) & (apart < stimuli.epoch_length)
        result.append((~near, test))
    return result


def _checked(stimuli: Stimuli, folds: list[Split]) -> list[Split]:
    is_target = stimuli.events["is_target"]
    for train, _ in folds:
        if np.bincount(is_target[train], minlength=2).min() < FEWEST_TO_TRAIN:
            raise UserError(
                f"{stimuli.files}: a fold has under {FEWEST_TO_TRAIN} targets or non-targets to "
                f"train on; the session has {is_target.sum()} and {(~is_target).sum()}. Check "
                "'selections' in the cohort, change 'decoding.folds', or leave the session out."
            )
    return folds
