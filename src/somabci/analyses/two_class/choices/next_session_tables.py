"""The tests on the next session → next_session.tsv, and their means over people."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.analyses.two_class.choices.decoder_files import BUILT_IN
from somabci.analyses.two_class.choices.over_people import mean_and_share
from somabci.analyses.two_class.choices.session_pairs import planned_pairs
from somabci.analyses.two_class.selection import MEAN_COLUMNS
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.stats.people import shift
from somabci.study.plan import SetPlan
from somabci.study.results import Results, identify
from somabci.study.sessions import Session

_PAIR_COLUMNS = {
    "trained_on": "The session before, which trains the decoder",
    "decoder": f"{BUILT_IN}, or a file in config/decoders/",
    "band": f"The band that {BUILT_IN} chose in the session before",
    "n_trials": "Trials tested, both classes together",
    "n_channels": "Channels that both sessions have",
    "accuracy": "Accuracy in this session, %",
    "auc": "Area under the ROC curve, from 0 to 1",
    "within_accuracy": f"Cross-validated accuracy within this session (nested for {BUILT_IN}), %",
    "note": "Why there is no accuracy, or warnings from the decoder's libraries",
}
_COLUMNS = (_PAIR_COLUMNS | MEAN_COLUMNS) | {
    "n": "People, each with the mean of their tested sessions",
    "shift": "The mean minus that within the same sessions, points",
    "shift_low": "Lower end of the shift's 95 % interval",
    "shift_high": "Upper end of the shift's 95 % interval",
}


def run(results: Results) -> None:
    rows = []
    for entry, earlier, later in planned_pairs(results.plan):
        within = _within(results, entry, later)
        who = identify(entry, later) | dict.fromkeys(_PAIR_COLUMNS)
        rows += [
            who | row | {"trained_on": earlier.session, "within_accuracy": within[row["decoder"]]}
            for row in results.session_result(entry, later, "next-session.json")["decoders"]
        ]
    pairs = pd.DataFrame(rows).astype({"accuracy": float, "auc": float})
    summary = pd.DataFrame(_summaries(pairs))
    if summary.empty:
        summary = pd.DataFrame(columns=["arm", "decoder"])
    results.write_table("next_session", pairs, "One row per tested session and decoder", _COLUMNS)
    results.write_table("next_session_summary", summary, "One row per arm and decoder", _COLUMNS)


def _within(results: Results, entry: SetPlan, session: Session) -> dict[str, float]:
    within = {BUILT_IN: results.session_result(entry, session, "decoding.json")["nested_accuracy"]}
    if results.plan.settings(TwoClassStudy).decoders:
        others = results.session_result(entry, session, "decoders.json")["decoders"]
        within |= {row["decoder"]: row["accuracy"] for row in others}
    return within


def _summaries(pairs: pd.DataFrame) -> Iterator[dict[str, Any]]:
    tested = pairs.dropna(subset="accuracy")
    for (arm, decoder), own in tested.groupby(["arm", "decoder"], sort=False):
        means = own.groupby("person")[["accuracy", "within_accuracy"]].mean()
        loss = shift(means["accuracy"] - means["within_accuracy"])
        yield {"arm": arm, "decoder": decoder} | mean_and_share(means["accuracy"]) | loss
