"""When the controls of one session, or of a study's sessions together, call for a caution."""

import math
from collections.abc import Iterator, Mapping
from statistics import NormalDist, fmean
from typing import Any

from somabci.common.wording import counted, listed
from somabci.stats.groups import chance_level

LEVEL = 0.005  # as for the paper's chance level
# No rhythm of the brain separates two classes this well in one channel. Two trigger lines do, and
# each then hides the other from the comparison with the remaining channels.
IMPLAUSIBLE_D = 6.0
_NOT_EEG = (
    "It may hold a trigger or an artefact. Look at it with 'somabci inspect --plot'; "
    "'reading.drop' leaves it out"
)
_NARROW_SOURCE = "In simulated data, the planted source lies under that electrode"

Control = Mapping[str, Any]  # what `control_session` returns


def fails_before_cue(control: Control, level: float = LEVEL) -> bool:
    return control.get("before_cue_p", 1) <= level


def fails_one_channel(control: Control, level: float = LEVEL) -> bool:
    return control.get("channel_p", 1) <= level or control.get("channel_d", 0) >= IMPLAUSIBLE_D


def cautions(
    sessions: Mapping[str, Control], where: str = "", simulated: bool = False
) -> Iterator[str]:
    """`sessions` is keyed by the names to print. One clear session counts, and so do many weak."""
    early = {name: own for name, own in sessions.items() if "before_cue_z" in own}
    if early and (
        any(fails_before_cue(own, LEVEL / len(early)) for own in early.values())
        or NormalDist().cdf(-sum(own["before_cue_z"] for own in early.values()) / len(early) ** 0.5)
        <= LEVEL
    ):
        yield f"Caution: {where}{_before_cue_text(early)}"
    failed = {name: own for name, own in sessions.items() if fails_one_channel(own)}
    if failed and (
        any(fails_one_channel(own, LEVEL / len(sessions)) for own in failed.values())
        or len(failed) > math.ceil(chance_level(len(sessions), LEVEL) * len(sessions) / 100 - 1e-9)
    ):
        cause = _NARROW_SOURCE if simulated else _NOT_EEG
        yield f"Caution: {where}{_one_channel_text(failed, len(sessions))}. {cause}."


def _before_cue_text(sessions: Mapping[str, Control]) -> str:
    mean = fmean(own["before_cue_accuracy"] for own in sessions.values())
    found = f"{mean:.1f} %"
    if len(sessions) > 1:
        name, worst = max(sessions.items(), key=lambda item: item[1]["before_cue_z"])
        found = (
            f"mean {found} over {counted(len(sessions), 'session')}, "
            f"{worst['before_cue_accuracy']:.1f} % in {name}"
        )
    return (
        f"the classes can be decoded before the cue ({found}). The accuracy may come from the "
        "order of the trials, from drift or from late markers, and not from the task."
    )


def _one_channel_text(failed: Mapping[str, Control], n_sessions: int) -> str:
    found = [
        f"{own['channel']} gives {own['channel_accuracy']:.1f} %"
        + (f" in {name}" if n_sessions > 1 else "")
        for name, own in failed.items()
    ]
    share = f" in {len(failed)} of {n_sessions} sessions" if n_sessions > 1 else ""
    return f"one channel alone carries the classes{share} ({listed(found, most=3)})"
