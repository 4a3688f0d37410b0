"""The keys of `selections` that a user left out, guessed from the markers alone."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from somabci.analyses.analysis import SurveyedRuns
from somabci.analyses.p300.blocks_from_markers import find_blocks, label_run, with_targets
from somabci.analyses.p300.p300_cohort import LONGEST_PAUSE, Selections
from somabci.analyses.p300.target_table import session_targets, table_targets
from somabci.common.errors import UserError
from somabci.common.labels import natural_order
from somabci.common.validation import validate
from somabci.common.wording import listed
from somabci.recordings.events import count_markers
from somabci.recordings.markers import marker_key, marker_type, marks_bad_signal
from somabci.recordings.recording import Recording

_ORIGIN = "--selections"
_RARE = 0.25  # of the commonest marker's count: rarer ones mark starts, ends and the like
_PAUSE_IN_GAPS = 3


def every_run(runs: SurveyedRuns) -> list[Recording]:
    return [run for own in runs.values() for run in own]


def complete_layout(
    stated: Mapping[str, Any], runs: SurveyedRuns
) -> tuple[dict[str, Any], Selections]:
    """The first guess that fits the most sessions: as keys for the file, and as a model."""
    recordings = every_run(runs)
    keys = {"stimuli": stated.get("stimuli") or _two_or_more(recordings, stated), **stated}
    best, most = None, -1
    for pause in _pauses(keys, recordings):
        paused = keys | pause
        guess = paused | _choices(validate(Selections, paused, _ORIGIN), recordings)
        layout = validate(Selections, guess, _ORIGIN)
        if (fitting := len(labelled_sessions(layout, runs))) > most:
            best, most = (guess, layout), fitting
    assert best
    return best


def labelled_sessions(layout: Selections, runs: SurveyedRuns) -> list[list[Recording]]:
    """Those that this layout can label. The check of every file names the others."""
    sessions = []
    for session, own in runs.items():
        with contextlib.suppress(UserError):
            pairs = zip(own, session.runs, strict=True)
            named = [label_run(run, layout, file.run) for run, file in pairs]
            sessions.append(with_targets(named, session_targets(layout, session)))
    return sessions


def guess_stimuli(recordings: Sequence[Recording], stated: Mapping[str, Any]) -> list[str]:
    """The frequent markers, without cues, responses and those that only flag another."""
    targets = set(map(marker_key, stated.get("targets", ())))
    cues = {marker_key(cue) for own in stated.get("cues", {}).values() for cue in own}
    counts: Counter[str] = Counter()
    for run in recordings:
        for name, count in count_markers(run).items():
            if marker_type(name) != "Response" and not marks_bad_signal(name):
                counts[marker_key(name)] += count
    for name in cues | (targets - _standing_alone(recordings)):
        del counts[name]
    known = targets | _with_a_state(recordings, targets)
    if table := stated.get("target_table"):
        known |= set(map(marker_key, table_targets(table)))
    # A target may be far rarer than the other stimuli, and so may a novel one.
    n_targets = sum(counts[name] for name in targets)
    least = n_targets / 2 or _RARE * max(counts.values(), default=0)
    return sorted((n for n in counts if counts[n] >= least or n in known), key=natural_order)


def usual_gap(recordings: Sequence[Recording], markers: Sequence[str]) -> float:
    """The median time from one of these markers to the next, in seconds."""
    keys = set(map(marker_key, markers))
    gaps = [
        gap / run.sfreq
        for run in recordings
        for gap in np.diff(sorted({m.sample for m in run.markers if marker_key(m.name) in keys}))
    ]
    return float(np.median(gaps)) if gaps else np.inf


def _two_or_more(recordings: Sequence[Recording], stated: Mapping[str, Any]) -> list[str]:
    if len(stimuli := guess_stimuli(recordings, stated)) < 2:
        raise UserError(
            f"{_ORIGIN}: a P300 cohort needs two or more stimuli, and the files' frequent markers "
            f"are: {listed(stimuli) or 'none'}. List them, as in --selections stimuli=1-6."
        )
    return stimuli


def _standing_alone(recordings: Sequence[Recording]) -> set[str]:
    """The markers that mostly have their sample to themselves."""
    balance: Counter[str] = Counter()
    for run in recordings:
        crowd = Counter(marker.sample for marker in run.markers)
        for marker in run.markers:
            balance[marker_key(marker.name)] += 1 if crowd[marker.sample] == 1 else -1
    return set(+balance)


def _with_a_state(recordings: Sequence[Recording], states: set[str]) -> set[str]:
    return {
        marker_key(marker.name)
        for run in recordings
        for marker in run.markers
        if any(marker.details.get(state, "0") != "0" for state in states)
    }


def _pauses(keys: Mapping[str, Any], recordings: Sequence[Recording]) -> Iterator[dict[str, float]]:
    """The default, unless stimuli come too slowly for it; one that follows their pace; none."""
    layout = validate(Selections, keys, _ORIGIN)
    gap = usual_gap(recordings, [marker for own in layout.stimuli.values() for marker in own])
    if "pause" in keys or _PAUSE_IN_GAPS * gap >= LONGEST_PAUSE:
        yield {}
        return
    if 2 * gap <= layout.pause:
        yield {}
    yield {"pause": round(_PAUSE_IN_GAPS * gap, 2) or layout.pause}
    yield {"pause": LONGEST_PAUSE}


def _choices(layout: Selections, recordings: Sequence[Recording]) -> dict[str, Any]:
    """None where one stimulus is rare and always the target; rows and columns for two targets."""
    if layout.choices is not None or not layout.targets:
        return {}
    flags = set(map(marker_key, layout.targets))
    if any(set(map(marker_key, own)) <= flags for own in layout.stimuli.values()):
        return {"choices": []}  # a marker gives the role, and not the stimulus
    blocks = [block for run in recordings for block in find_blocks(run, layout)]
    attended = {frozenset(block.attended) for block in blocks if block.attended}
    counts = sum((block.counts for block in blocks), Counter[str]())
    if len(attended) == 1 and 2 * min(counts[n] for n in min(attended)) <= max(counts.values()):
        return {"choices": []}
    names = list(layout.stimuli)
    pairs = [sorted(map(names.index, own)) for own in attended if len(own) == 2]
    cuts = [cut for cut in range(2, len(names) - 1) if all(a < cut <= b for a, b in pairs)]
    if 2 * len(pairs) <= len(attended) or not cuts:
        return {}
    cut = min(cuts, key=lambda place: abs(2 * place - len(names)))
    return {"choices": [names[:cut], names[cut:]]}
