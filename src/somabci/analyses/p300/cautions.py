"""Results that no P300 gives. They are said with the headline, with the likely causes."""

from collections.abc import Iterator

import pandas as pd

from somabci.analyses.p300.settings import P300Study, window_name
from somabci.common.wording import counted, listed
from somabci.study.results import Results

_SESSION = ["arm", "set", "subject", "session"]
_LARGEST, _SMALLEST = 50.0, 0.05  # µV; a P300 has 2–20, and a child's up to about 40
_MOST_REJECTED = 1 / 3
_SMEARS_ABOVE = 0.2  # Hz


def cautions(results: Results) -> Iterator[str]:
    study = results.plan.settings(P300Study)
    sessions = results.table("sessions").set_index(_SESSION)
    peaks = results.table("peaks")
    targets = peaks[peaks["class"] == "target"].reset_index(drop=True)
    by_session = targets.groupby(_SESSION, sort=False)["amplitude"]
    highest = targets.loc[by_session.idxmax()].set_index(_SESSION)
    size = peaks.groupby(_SESSION, sort=False)["amplitude"].agg(
        lambda amplitudes: amplitudes.abs().max()
    )
    start, end = (1000 * edge for edge in study.erp.peak)
    at_edge = ~highest["latency"].between(start + 4, end - 4)
    rejected = sessions.get("n_rejected", 0) / sessions.get("n_epochs", 1)
    for is_odd, what, advice in (
        (
            sessions["auc"].isna(),
            "there is no AUC",
            "Rejection left no fold with both targets and non-targets. Check the recording.",
        ),
        (
            sessions["auc"] <= 0.5,
            "the AUC is 0.5 or less",
            "The decoder does no better than guessing. Check the targets, the timing of the "
            "markers and the electrodes.",
        ),
        (
            size > _LARGEST,
            f"a response's peak is over {_LARGEST:g} µV",
            "No P300 is that large: it is an artefact, or the file is not in µV.",
        ),
        (
            size < _SMALLEST,
            f"the responses' peak is under {_SMALLEST:g} µV",
            "No P300 is that small. Check the file's unit.",
        ),
        (
            at_edge | (highest["amplitude"] <= 0),
            f"the targets have no positive peak inside {window_name(study.erp.peak)}",
            "The amplitude and latency there are not a P300's. Look at the responses, and check "
            "the markers' timing, the reference and 'erp.peak'.",
        ),
        (
            pd.Series(rejected, sessions.index) > _MOST_REJECTED,
            "over a third of the epochs are rejected",
            "The AUC holds for the others alone; 'auc_all' counts every epoch.",
        ),
    ):
        if is_odd.any():
            yield f"Caution: {what} in {_which(is_odd)}. {advice}"
    if len(study.decoding.windows) > 1 and (low := study.decoding.band[0]) > _SMEARS_ABOVE:
        yield (
            f"Caution: the high-pass at {low:g} Hz spreads a response into other time windows. "
            "To compare windows, start 'decoding.band' at 0.1."
        )


def _which(is_odd: pd.Series) -> str:
    """The sessions, by subject and whatever else tells them apart."""
    ids = is_odd.index.to_frame(index=False)
    telling = [key for key in ("arm", "subject", "session") if ids[key].nunique() > 1]
    rows = ids[is_odd.to_numpy()][telling or ["subject"]]
    names = [" ".join(f"{key} {own}" for key, own in row.items()) for _, row in rows.iterrows()]
    return f"{len(names)} of {counted(len(ids), 'session')} ({listed(names, most=3)})"
