"""The keys of `selections` that a user left out, guessed from how often and how markers come."""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from somabci.analyses.analysis import SurveyedRuns
from somabci.analyses.p300.cohort import LONGEST_PAUSE, Selections
from somabci.analyses.p300.markers import KEY, find_blocks, has_state, label_run, with_targets
from somabci.analyses.p300.target_table import session_targets, table_targets
from somabci.common.config_model import validate
from somabci.common.errors import UserError, suggest
from somabci.common.labels import natural_order
from somabci.common.wording import listed
from somabci.recordings.markers.classes import select_markers, spellings_meant
from somabci.recordings.markers.names import marker_key, marker_type, marks_bad_signal
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker, Recording

_ORIGIN = "--selections"
_PAUSE_IN_GAPS = 3

_RARE = 0.25  # of the commonest marker's count: rarer ones mark starts, ends and the like


def every_run(runs: SurveyedRuns) -> list[Recording]:
    return [run for own in runs.values() for run in own]


def complete_layout(
    stated: Mapping[str, Any], runs: SurveyedRuns
) -> tuple[dict[str, Any], Selections]:
    """The first guess that fits the most sessions: as keys for the file, and as a model."""
    recordings = every_run(runs)
    _check_stated(stated, recordings)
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


def _check_stated(stated: Mapping[str, Any], recordings: Sequence[Recording]) -> None:
    """Before any guess, which would fail for a reason that points elsewhere."""
    for key in stated:
        if key not in Selections.model_fields:
            raise UserError(
                f"{_ORIGIN}: '{key}' is unknown. {suggest(key, Selections.model_fields)}"
            )
    if not stated.keys() & {"targets", "cues", "target_table"}:
        raise UserError(
            f"{_ORIGIN}: say how the targets are known, as in --selections targets=MARKER, "
            "cues=STIMULUS=MARKER or target_table=FILE."
        )
    targets, markers = stated.get("targets"), [m for run in recordings for m in run.markers]
    if not targets or not markers or _meant(recordings, targets):
        return
    if not any(has_state(marker, targets) for marker in markers):
        known = {name for marker in markers for name in (marker.name, *marker.details)}
        raise UserError(
            f"{_ORIGIN}: no file has a marker {listed(targets)} for 'targets'. "
            + suggest(targets[0], sorted(known))
        )


def _two_or_more(recordings: Sequence[Recording], stated: Mapping[str, Any]) -> Any:
    """A plain list, where every stimulus is named as its marker."""
    if len(stimuli := guess_stimuli(recordings, stated)) < 2:
        raise UserError(
            f"{_ORIGIN}: a P300 cohort needs two or more stimuli, and the files' frequent markers "
            f"are: {listed(list(stimuli)) or 'none'}. Check that 'targets' names the rare "
            "marker, or list the stimuli, as in --selections stimuli=1-6."
        )
    return list(stimuli) if all(own == [name] for name, own in stimuli.items()) else stimuli


def _pauses(keys: Mapping[str, Any], recordings: Sequence[Recording]) -> Iterator[dict[str, float]]:
    """The default, unless stimuli come too slowly for it; one that follows their pace; none."""
    layout = validate(Selections, keys, _ORIGIN)
    gap = usual_gap(recordings, layout.stimuli)
    if "pause" in keys or _PAUSE_IN_GAPS * gap >= LONGEST_PAUSE:
        yield {}
        return
    if 2 * gap <= layout.pause:
        yield {}
    yield {"pause": round(_PAUSE_IN_GAPS * gap, 2) or layout.pause}
    yield {"pause": LONGEST_PAUSE}


def _meant(recordings: Sequence[Recording], markers: Sequence[str]) -> set[str]:
    return {spelling for run in recordings for spelling in spellings_meant(run, markers, KEY)}


def _choices(layout: Selections, recordings: Sequence[Recording]) -> dict[str, Any]:
    """None where one stimulus is rare and always the target; rows and columns for two targets."""
    if layout.choices is not None or not layout.targets:
        return {}
    flags = _meant(recordings, layout.targets)
    if any(set() < _meant(recordings, own) <= flags for own in layout.stimuli.values()):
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


def guess_stimuli(
    recordings: Sequence[Recording], stated: Mapping[str, Any]
) -> dict[str, list[str]]:
    """The frequent markers and their spellings, without those that only flag another."""
    targets = stated.get("targets", ())
    cues = [cue for own in stated.get("cues", {}).values() for cue in own]
    spellings: dict[str, set[str]] = defaultdict(set)
    counts, alone, flags, known = Counter[str](), Counter[str](), set(), set()
    for run in recordings:
        flagging, cueing = (spellings_meant(run, own, KEY) for own in (targets, cues))
        crowd = Counter(marker.sample for marker in run.markers)
        for marker in _candidates(run, cueing):
            name = marker_key(_spelling(marker))
            spellings[name].add(_spelling(marker))
            counts[name] += 1
            alone[name] += 1 if crowd[marker.sample] == 1 else -1
            if marker.name in flagging:
                flags.add(name)
            if marker.name in flagging or has_state(marker, targets):
                known.add(name)
    for name in flags - set(+alone):
        del counts[name]
    if table := stated.get("target_table"):
        known |= set(map(marker_key, table_targets(table)))
    # A target may be far rarer than the other stimuli, and so may a novel one.
    least = _RARE * max(counts.values(), default=0)
    least = min(least, max((counts[name] for name in flags), default=0) / 2) or least
    names = sorted((n for n in counts if counts[n] >= least or n in known), key=natural_order)
    return {name: sorted(spellings[name]) for name in names}


def usual_gap(recordings: Sequence[Recording], stimuli: Mapping[str, Sequence[str]]) -> float:
    """The median time from one stimulus to the next, in seconds."""
    gaps = [
        gap / run.sfreq
        for run in recordings
        for gap in np.diff(sorted({m.sample for m in select_markers(run, stimuli, KEY)[0]}))
    ]
    return float(np.median(gaps)) if gaps else np.inf


def _candidates(run: Recording, cues: set[str]) -> Iterator[Marker]:
    """No cue or response. Where markers of several types share a code, the commonest type."""
    type_of: dict[str, str] = {}
    usable = set()
    for name, _ in Counter(marker.name for marker in run.markers).most_common():
        kind = marker_type(name)
        if name in (JOIN, BAD_SEGMENT, *cues) or marks_bad_signal(name) or kind == "Response":
            continue
        if type_of.setdefault(marker_key(name), kind) == kind:
            usable.add(name)
    return (marker for marker in run.markers if marker.name in usable)


def _spelling(marker: Marker) -> str:
    """A trigger's code without the bits that others set, since those may change."""
    return (
        marker.aliases[0] if marker.name.isdecimal() and len(marker.aliases) == 1 else marker.name
    )
