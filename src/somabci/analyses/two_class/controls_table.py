"""The sessions' controls → controls.tsv."""

import pandas as pd

from somabci.analyses.two_class.control_cautions import fails_before_cue, fails_one_channel
from somabci.study.results import Results, identify

_MEASURES = {
    "before_cue_trials": "Trials that have signal before the cue",
    "before_cue_accuracy": "Cross-validated accuracy before the cue, in the session's best band, %",
    "before_cue_z": "Its distance from guessing, in standard errors",
    "before_cue_p": "The one-sided p of that distance",
    "channel": "The channel whose band power separates the classes best",
    "channel_d": "Cohen's d of its log power between the classes",
    "channel_accuracy": "Cross-validated accuracy of the best single channel, %",
    "accuracy_without_channel": "Cross-validated accuracy of all the other channels together, %",
    "channel_p": "The one-sided p that the channel beats both the other channels and guessing",
    "note": "Why a control is missing",
}
_FAILURES = {
    "fails_before_cue": "Whether the accuracy before the cue is above its chance level",
    "fails_one_channel": "Whether one channel alone carries the classes",
}


def run(results: Results) -> None:
    rows = [
        identify(entry, session)
        | {name: decoded["controls"].get(name) for name in _MEASURES}
        | {
            "fails_before_cue": fails_before_cue(decoded["controls"]),
            "fails_one_channel": fails_one_channel(decoded["controls"]),
        }
        for entry, session, decoded in results.session_results("decoding.json")
    ]
    description = "Controls for an accuracy that does not come from the task; one row per session"
    results.write_table("controls", pd.DataFrame(rows), description, _MEASURES | _FAILURES)
