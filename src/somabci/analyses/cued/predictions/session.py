"""What a session's result keeps of each decoded trial: where it is, and the class that it got."""

from typing import Any

import numpy as np

from somabci.common.arrays import Ints
from somabci.trials.finding import Trials


def trial_predictions(trials: Trials, predicted: Ints) -> dict[str, Any]:
    """`predicted` has a label for each trial. `run` is an index into the session's runs."""
    names, pieces = np.array(trials.classes), np.arange(len(trials.runs))
    offsets = np.array([piece.offset for piece in trials.runs])
    first_piece = np.maximum.accumulate(np.where(offsets == 0, pieces, 0))
    return {
        "balanced_accuracy": balanced_accuracy(trials.label, predicted),
        "predictions": {
            "run": trials.whole_run.tolist(),
            "segment": (pieces - first_piece + 1)[trials.run].tolist(),
            "onset": ((offsets[trials.run] + trials.cue) / trials.sfreq).tolist(),
            "class": names[trials.label].tolist(),
            "predicted": names[predicted].tolist(),
        },
    }


def balanced_accuracy(labels: Ints, predicted: Ints) -> float:
    """The mean of the classes' accuracies, in percent."""
    return 100 * float(np.mean(np.bincount(labels, predicted == labels) / np.bincount(labels)))
