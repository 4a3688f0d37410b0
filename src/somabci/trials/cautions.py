"""What a guard's finding is called, and how it is told in the terminal and on every page.

To add a guard, give it an entry here, and let `examine_session` return its `caution`.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from somabci.common.wording import listed


class Guard(NamedTuple):
    claim: str  # it is followed by " in" and the sessions; {percent} is their highest
    advice: str


_IN_BOTH = "Training and test data then overlap, so the accuracy may be too high"
GUARDS = {
    "copied_session": Guard(
        "the same recording is used twice",
        "It then counts as two sessions or people, and a decoder that is trained on one has seen "
        "the other. Unless you compare two versions of one recording, exclude one.",
    ),
    "copied_trials": Guard(
        "the same trials are there more than once", f"{_IN_BOTH}. Give each trial once."
    ),
    "overlap": Guard(
        "neighbouring trials share up to {percent:.0f} % of the decoded samples",
        f"{_IN_BOTH} or too low. Check the events, or shorten 'decoding.window'.",
    ),
    "no_eeg": Guard(
        "trials without EEG are left out",
        "Their signal is flat, or only an amplifier's noise, mains or a test signal.",
    ),
    "weak_trials": Guard(
        "some trials are far smaller than the others",
        "The amplifier may have lost its input or changed its gain, or the others hold artefacts. "
        "Look at the run with 'somabci inspect --plot', and mark what is no EEG as bad.",
    ),
    "only_noise": Guard(
        "the signal looks like an amplifier's noise",
        "Look at it with 'somabci inspect --plot'. If its unit is wrong, set 'reading.scale'.",
    ),
    "lost_channel": Guard(
        "a channel over the decoded brain area is lost", "The accuracy may be too low."
    ),
    "failing_channel": Guard(
        "a channel is dead for a part of the session",
        "This can mislead the decoder. List the channel under 'reading.drop'.",
    ),
    "repaired_epochs": Guard(
        "up to {percent:.0f} % of the epochs are repaired or rejected",
        "Look for a bad electrode, and compare with 'decoding.reject: false'.",
    ),
    "class_blocks": Guard(
        "the classes come in blocks",
        "Any slow drift then tells them apart, so the accuracy may be too high.",
    ),
    "unequal_classes": Guard(
        "the classes are unequal", "The plain accuracy, and its place beside 70 %, then mislead."
    ),
}
Caution = dict[str, Any]  # as stored with a session's result, and as a row of cautions.tsv


def caution(guard: str, finding: str, percent: float | None = None) -> Caution:
    return {"guard": guard, "percent": percent, "finding": finding}


def told(found: Iterable[tuple[str, Mapping[str, Any]]]) -> list[str]:
    """One caution for each guard, from pairs of a session's name and what was found in it."""
    found, lines = list(found), []
    for name, guard in GUARDS.items():
        if not (own := [pair for pair in found if pair[1]["guard"] == name]):
            continue
        where, worst = max(own, key=lambda pair: pair[1]["percent"] or 0)
        sessions = list(dict.fromkeys(session for session, _ in own))
        which = f"In {where}: " if len(sessions) > 1 else ""
        lines.append(
            f"Caution: {guard.claim.format(percent=worst['percent'])} in "
            f"{listed(sessions, most=3)}. {which}{worst['finding']} {guard.advice}"
        )
    return lines
