"""A P300 study's session results → each session's peaks, and the grand averages."""

from collections import defaultdict

import numpy as np
import pandas as pd

from somabci.analyses.p300.settings import P300Study
from somabci.common.arrays import Floats
from somabci.physiology.erp import false_discovery, find_peaks, grand_average
from somabci.recordings.channels.names import positions
from somabci.study.results import Results, identify

_CLASSES = ("target", "nontarget")
_COLUMNS = {
    "channel": "The channel",
    "placed": "Whether the channel has a known position",
    "class": "target or nontarget",
    "amplitude": "The mean of the session's average around its highest point in 'erp.peak', µV",
    "latency": "When that point is, ms from the stimulus",
    "time": "ms from the stimulus",
    "n_people": "People who have this channel",
    **{name: f"The mean response to {name}s, µV" for name in _CLASSES},
    **{f"{name}_se": "Its standard error over people, µV" for name in _CLASSES},
    "signed_r2": "Squared correlation of single epochs with being a target, with its sign",
    "t": "Paired t of target − non-target, over people",
    "p": "Its two-sided p, uncorrected",
    "p_corrected": "p after Benjamini-Hochberg over the arm's channels and times",
}


def run(results: Results) -> None:
    settings = results.plan.settings(P300Study).erp
    search = 1000 * settings.peak[0], 1000 * settings.peak[1]
    peaks = []
    waves: dict[tuple[str, str], dict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    for entry, session, result in results.session_results("decoding.json"):
        times, channels = np.array(result["erp"]["times"]), result["channels"]
        own = np.array([result["erp"][name] for name in (*_CLASSES, "signed_r2")], np.float32)
        for row, channel in enumerate(channels):
            waves[entry.arm, channel][session.person].append(own[:, row])
        for name, averages in zip(_CLASSES, own.astype(float), strict=False):
            found = find_peaks(averages, times, search, 1000 * settings.around_peak)
            peaks += [
                identify(entry, session)
                | {"channel": channel, "class": name, "amplitude": amplitude, "latency": latency}
                for channel, amplitude, latency in zip(channels, *found, strict=True)
            ]
    erp = pd.concat([_grand_average(*key, people, times) for key, people in waves.items()])
    erp = erp.reset_index(drop=True)
    erp["p_corrected"] = erp.groupby("arm")["p"].transform(lambda p: false_discovery(p.to_numpy()))
    results.write_table("peaks", pd.DataFrame(peaks), "Each session's P300 by channel", _COLUMNS)
    results.write_table("erp", erp, "Responses averaged over people", _COLUMNS)


def _grand_average(
    arm: str, channel: str, people: dict[str, list[Floats]], times: Floats
) -> pd.DataFrame:
    by_person = [np.mean(sessions, axis=0, dtype=float) for sessions in people.values()]
    target, nontarget, signed_r2 = np.stack(by_person, axis=1)
    return pd.DataFrame(
        {
            "arm": arm,
            "channel": channel,
            "placed": bool(positions([channel])),
            "time": times,
            "n_people": len(people),
            "signed_r2": signed_r2.mean(axis=0),
            **grand_average(target, nontarget),
        }
    )
