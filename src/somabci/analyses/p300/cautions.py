"""Results that no P300 gives. They are said with the headline, with the likely causes."""

from collections.abc import Iterator

import pandas as pd

from somabci.analyses.p300.settings import P300Study, window_name
from somabci.common.wording import counted, listed
from somabci.study.results import Results

_SESSION = ["arm", "set", "subject", "session"]
_LARGEST, _SMALLEST = 50.0, 0.05  # µV; a P300 has 2–20, and a child's up to about 40
_EDGE = 4  # ms
_INVERTED = 3  # times as much negative r² as positive
_MOST_REJECTED = 1 / 3
_SMEARS_ABOVE = 0.2  # Hz


def cautions(results: Results) -> Iterator[str]:
    study = results.plan.settings(P300Study)
    sessions = results.table("sessions").set_index(_SESSION)
    peaks = results.table("peaks")
    size = peaks.groupby(_SESSION, sort=False)["amplitude"].agg(
        lambda amplitudes: amplitudes.abs().max()
    )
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
            "No P300 is that large: it is an artefact, or the file is not in µV "
            "(see 'reading.scale').",
        ),
        (
            size < _SMALLEST,
            f"the responses' peak is under {_SMALLEST:g} µV",
            "No P300 is that small. Check the file's unit (see 'reading.scale').",
        ),
        (
            _lacks_a_peak(peaks, study.erp.peak),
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
    for arm in _inverted(results.table("erp"), study.erp.peak):
        yield (
            f"Caution: in {arm}, targets are mostly more negative than non-targets in "
            f"{window_name(study.erp.peak)}, so the highest point there is not a P300's. A "
            "reference on the forehead or the top of the head turns it over; so do swapped markers."
        )
    if len(study.decoding.windows) > 1 and (low := study.decoding.band[0]) > _SMEARS_ABOVE:
        yield (
            f"Caution: the high-pass at {low:g} Hz spreads a response into other time windows. "
            "To compare windows, start 'decoding.band' at 0.1."
        )


def _lacks_a_peak(peaks: pd.DataFrame, window: tuple[float, float]) -> pd.Series:
    """By session. A highest point at the window's edge is the flank of another wave."""
    targets = peaks[peaks["class"] == "target"].set_index(_SESSION)
    is_inside = targets["latency"].between(1000 * window[0] + _EDGE, 1000 * window[1] - _EDGE)
    highest, inside = (
        amplitudes.groupby(_SESSION, sort=False).max()
        for amplitudes in (targets["amplitude"], targets["amplitude"].where(is_inside, 0))
    )
    return inside <= highest.clip(lower=0) / 2


def _inverted(erp: pd.DataFrame, window: tuple[float, float]) -> Iterator[str]:
    inside = erp[erp["time"].between(1000 * window[0], 1000 * window[1])]
    for arm, r2 in inside.groupby("arm", sort=False)["signed_r2"]:
        if -r2.clip(upper=0).sum() > _INVERTED * r2.clip(lower=0).sum():
            yield str(arm)


def _which(is_odd: pd.Series) -> str:
    """The sessions, by subject and whatever else tells them apart."""
    ids = is_odd.index.to_frame(index=False)
    telling = [key for key in ("arm", "subject", "session") if ids[key].nunique() > 1]
    rows = ids[is_odd.to_numpy()][telling or ["subject"]]
    names = [" ".join(f"{key} {own}" for key, own in row.items()) for _, row in rows.iterrows()]
    return f"{len(names)} of {counted(len(ids), 'session')} ({listed(names, most=3)})"
