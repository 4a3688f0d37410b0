"""The sessions' other decoders → decoders.tsv, and their comparison over people."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.analyses.two_class.choices.decoder_files import BUILT_IN, EVERY_DECODER
from somabci.analyses.two_class.choices.over_people import mean_and_share
from somabci.analyses.two_class.selection import MEAN_COLUMNS
from somabci.stats.people import share_under_70, shift
from somabci.study.results import Results, identify

_COLUMNS = MEAN_COLUMNS | {
    "decoder": "The decoder's file in config/decoders/",
    "n_trials": "Trials decoded, both classes together",
    "accuracy": "Cross-validated accuracy in the decoders' band, on the first repeat's folds, %",
    "auc": "Area under the ROC curve, from 0 to 1; the mean over folds",
    "csp_lda_accuracy": "CSP-LDA's accuracy in the same band and on the same folds, %",
    "note": "Warnings from the decoder's libraries",
    "n": "People, each with their best session for this decoder",
    "shift": "The mean minus that of CSP-LDA, points",
    "shift_low": "Lower end of the shift's 95 % interval",
    "shift_high": "Upper end of the shift's 95 % interval",
    "title": "The name that the file gives",
    "pipeline": "Its steps, with the parameters that the file gives",
    "param_grid": "Parameters that are chosen within each training fold",
    "citations": "The file's citations",
    "versions": "The packages that the steps come from",
}


def run(results: Results) -> None:
    found = list(results.session_results("decoders.json"))
    decoders = pd.DataFrame(
        identify(entry, session) | row for entry, session, own in found for row in own["decoders"]
    ).astype({"auc": float})
    pipelines = [{"decoder": name} | own for name, own in found[0][2]["pipelines"].items()]
    results.write_table("decoders", decoders, "One row per session and decoder", _COLUMNS)
    results.write_table(
        "decoder_summary",
        pd.DataFrame(_summaries(decoders)),
        f"One row per arm and decoder; '{EVERY_DECODER}' counts those under 70 % with all of them",
        _COLUMNS,
    )
    results.write_table("decoder_pipelines", pd.DataFrame(pipelines), "The decoders", _COLUMNS)


def by_person(decoders: pd.DataFrame) -> pd.DataFrame:
    """One arm's people × decoders, CSP-LDA first: each person's best session."""
    wide = decoders.pivot_table("accuracy", "person", "decoder", aggfunc="max", sort=False)
    wide.insert(0, BUILT_IN, decoders.groupby("person")["csp_lda_accuracy"].max())
    return wide


def _summaries(decoders: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for arm, own in decoders.groupby("arm", sort=False):
        wide = by_person(own)
        for name, accuracies in wide.items():
            gain = {} if name == BUILT_IN else shift(accuracies - wide[BUILT_IN])
            yield {"arm": arm, "decoder": name} | mean_and_share(accuracies) | gain
        best = wide.max(axis=1)
        yield {"arm": arm, "decoder": EVERY_DECODER, "n": len(best)} | share_under_70(best)
