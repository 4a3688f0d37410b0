"""For `add-cohort`: a P300 cohort and study, from what the user typed and what the markers show."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from somabci.analyses.analysis import Proposal, SurveyedRuns
from somabci.analyses.p300.cohort import LONGEST_PAUSE, Selections, role_markers
from somabci.analyses.p300.guessing import (
    complete_layout,
    every_run,
    guess_stimuli,
    labelled_sessions,
    usual_gap,
)
from somabci.analyses.p300.markers import has_state
from somabci.analyses.p300.settings import P300Decoding
from somabci.analyses.p300.stimuli import is_stimulus
from somabci.common.errors import UserError
from somabci.common.wording import counted, extent, listed
from somabci.recordings.markers.classes import count_markers
from somabci.recordings.recording import Recording

_TARGET_STATE = "StimulusType"  # BCI2000's
_SLOWEST_STREAM = 2.5  # seconds between stimuli; the cues of imagery come more slowly
_FEWEST_STIMULI = 90  # in a session
_STUDY_HELP = """\
# Every setting that is left out has its default. Times are seconds from the stimulus.
# erp: {peak: [0.25, 0.5]}
"""
_LAYOUT_NOTE = "The stimuli, which of them is attended, and which compete (choices: [] for none)."

_RANGE = re.compile(r"(\d{1,4})-(\d{1,4})")


def hints(runs: SurveyedRuns) -> Iterator[str]:
    """Options that would make a P300 cohort of these files, if their markers look like one."""
    recordings = every_run(runs)
    n_markers = sum(sum(count_markers(run).values()) for run in recordings)
    stimuli = guess_stimuli(recordings, {})
    if any(has_state(m, [_TARGET_STATE]) for run in recordings for m in run.markers):
        yield f"For a P300 study, in place of --events: --selections targets={_TARGET_STATE}"
    elif (
        n_markers > _FEWEST_STIMULI * len(runs)
        and usual_gap(recordings, stimuli) <= _SLOWEST_STREAM
    ):
        yield "For a P300 study, in place of --events: --selections targets=MARKER"
        yield "Or, where only a table knows the targets: --selections target_table=FILE"


def propose(content: Mapping[str, Any], runs: SurveyedRuns) -> Proposal:
    known = {marker.name for run in every_run(runs) for marker in run.markers}
    stated = parse_layout(content.get("selections", {}), known)
    if "events" in content:
        stimuli, targets = role_markers(content["events"])
        stated = {"stimuli": stimuli, "targets": targets} | stated
    keys, layout = complete_layout(stated, runs)
    sessions = labelled_sessions(layout, runs)
    n_people = len({session.person for session in runs})
    decoding = _folds(layout, sessions, n_people) | _fitting_epoch(sessions)
    return Proposal(
        cohort={key: own for key, own in content.items() if key != "events"} | {"selections": keys},
        study={"decoding": decoding} if decoding else {},
        summary=list(_summary(layout, sessions, decoding)),
        markers=[marker for markers in layout.stimuli.values() for marker in markers],
        markers_note=_LAYOUT_NOTE,
        study_help=_STUDY_HELP,
    )


def _n_blocks(runs: list[Recording]) -> int:
    offline = [[m for m in run.markers if m.details["phase"] != "online"] for run in runs]
    return sum(len({m.details["block"] for m in own if is_stimulus(m)}) for own in offline)


def _folds(layout: Selections, sessions: list[list[Recording]], n_people: int) -> dict[str, Any]:
    """The default, where every session has the blocks for it."""
    if layout.test_runs:
        return {"folds": "test"}
    fewest, usual = min(map(_n_blocks, sessions), default=0), P300Decoding().folds
    if not layout.choice_sets or not sessions or fewest >= int(usual):
        return {}
    if fewest > 1:
        return {"folds": fewest}
    return {"folds": "people"} if n_people > 1 else {}


def _fitting_epoch(sessions: list[list[Recording]]) -> dict[str, Any]:
    """Files of stored epochs may hold less around a stimulus than the default asks for."""
    room = [
        (marker.sample / piece.sfreq, (piece.n_samples - 1 - marker.sample) / piece.sfreq)
        for runs in sessions
        for run in runs
        for piece in run.pieces()
        for marker in filter(is_stimulus, piece.markers)
    ]
    if not room:
        return {}
    before, after = (math.floor(100 * time + 1e-6) / 100 for time in np.median(room, axis=0))
    start, end = P300Decoding().epoch
    keys: dict[str, Any] = {}
    if before < -start:
        keys["baseline"] = None
    if end / 2 < after < end:
        keys |= {"windows": [[0, after]], "epoch_end": after}
    return keys


def _summary(
    layout: Selections, sessions: list[list[Recording]], decoding: Mapping[str, Any]
) -> Iterator[str]:
    yield f"Stimuli: {listed(list(layout.stimuli), 40)}."
    if not sessions:  # nothing more can be said, and the check of the files says why
        return
    roles = Counter(m.name for runs in sessions for run in runs for m in run.markers)
    yield f"Targets: {roles['target']}. Non-targets: {roles['nontarget']}."
    if not layout.choice_sets:
        yield "A plain oddball: no stimuli compete, so the report gives the AUC and the responses."
    for names in layout.choice_sets:
        yield f"Each block selects one of: {listed(list(names), 40)}."
    if layout.choice_sets:
        blocks = extent(list(map(_n_blocks, sessions)))
        start = "run" if layout.pause == LONGEST_PAUSE else f"pause of over {layout.pause:g} s"
        yield f"Blocks per session: {blocks}. Each {start} starts a block."
    folds = decoding.get("folds", P300Decoding().folds)
    yield {
        "people": "Each person is tested with a decoder that is trained on the others.",
        "test": "The decoder is tested on the test runs, and trained on the others.",
    }.get(folds) or f"Each session is cross-validated in {counted(folds, 'fold')}."
    if decoding.keys() - {"folds"}:
        yield "The stored epochs are short, so the study's baseline and window are cut to fit."


def parse_layout(typed: Mapping[str, Any], markers: Collection[str]) -> dict[str, Any]:
    """Values that are not text are already as a cohort's file has them.

    `markers` are the files' own. One that holds a comma or looks like a range is kept whole.
    """
    return {
        key: _value(key, text, markers) if isinstance(text, str) else text
        for key, text in typed.items()
    }


def _value(key: str, text: str, markers: Collection[str]) -> Any:
    if key == "choices":
        return (
            []
            if text.casefold() == "none"
            else [_items(part, markers) for part in _split(text, "/", markers)]
        )
    if key == "cues" or (key == "stimuli" and "=" in text):
        return _by_name(key, text)
    return (
        _items(text, markers) if key in ("stimuli", "targets", "test_runs", "online_runs") else text
    )


def _items(text: str, markers: Collection[str]) -> list[str]:
    """`1-3,7` → 1, 2, 3, 7; `08-10` → 08, 09, 10."""
    items = []
    for item in map(str.strip, _split(text, ",", markers)):
        if item not in markers and (span := _RANGE.fullmatch(item)) and int(span[1]) < int(span[2]):
            items += [str(n).zfill(len(span[1])) for n in range(int(span[1]), int(span[2]) + 1)]
        else:
            items.append(item)
    return items


def _split(text: str, sign: str, markers: Collection[str]) -> list[str]:
    """At each `sign` that is not inside a marker's name."""
    whole = sorted((re.escape(name) for name in markers if sign in name), key=len, reverse=True)
    names = "".join(f"(?<![^,/ ]){name}(?![^,/ ])|" for name in whole)
    cuts = [found.start() for found in re.finditer(names + sign, text) if found[0] == sign]
    return [text[start + 1 : end] for start, end in pairwise([-1, *cuts, len(text)])]


def _by_name(key: str, text: str) -> dict[str, list[str]]:
    markers: dict[str, list[str]] = {}
    for pair in re.split(r",(?=[^,]*=|\s*$)", text):
        name, _, marker = map(str.strip, pair.partition("="))
        if not name or not marker:
            raise UserError(
                f"--selections {key}: '{pair}' is not STIMULUS=MARKER. "
                f"Write --selections {key}=left=11,right=12."
            )
        markers.setdefault(name, []).append(marker)
    return markers
