"""From a P300 run's markers to events that carry their stimulus, target and selection.

A block is an unbroken stretch of stimuli. It makes one selection from each set of choices: one in
most designs, a row and a column in a speller.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from somabci.analyses.p300.p300_cohort import Selections, selections_of
from somabci.common.errors import UserError
from somabci.common.tsv import MISSING
from somabci.common.wording import listed
from somabci.recordings.events import markers_found
from somabci.recordings.markers import marker_key
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker, Recording
from somabci.study.cohort import Cohort

TARGET, NONTARGET = "target", "nontarget"
_DETAILS = ("stimulus", "block", "selection", "repetition", "phase")
_FIX = "Check 'selections' in the cohort"


@dataclass
class _Block:
    attended: set[str]
    events: list[Marker] = field(default_factory=list)  # named by stimulus
    counts: Counter[str] = field(default_factory=Counter)


def name_markers(recording: Recording, cohort: Cohort, run: str) -> Recording:
    """Keep the stimuli, as `target` or `nontarget`, bad segments and joins."""
    layout = selections_of(cohort)
    blocks = _blocks(recording, layout)
    _check_found(recording, layout, blocks)
    if len(blocks) > 1 and _absent(blocks[-1], layout):
        start = recording.time_of(blocks.pop().events[0].sample)
        recording = recording.warn(f"the block at {start} is cut off and is left out.")
    blank = dict.fromkeys(_DETAILS, MISSING)
    events = [
        replace(marker, name=JOIN if marker.name == JOIN else BAD_SEGMENT, details=blank)
        for marker in recording.markers
        if marker.name == JOIN or marker.name.upper().startswith("BAD")
    ]
    for index, block in enumerate(blocks):
        _check_block(recording, layout, block)
        events += _described(block, index, layout, layout.phase(run))
    return replace(recording, markers=tuple(sorted(events, key=lambda event: event.sample)))


def _blocks(recording: Recording, layout: Selections) -> list[_Block]:
    """A block starts after a cue, after a pause, or when a choice has had its repetitions."""
    choices = {name for names in layout.choice_sets for name in names}
    flagged, cues = _flagged(recording, layout.targets or ()), _named(recording, layout.cues or {})
    blocks: list[_Block] = []
    for event in _named(recording, layout.stimuli):
        cued = set()
        while cues and cues[0].sample <= event.sample:
            cued.add(cues.pop(0).name)
        if (
            not blocks
            or cued
            or event.sample - blocks[-1].events[-1].sample > layout.pause * recording.sfreq
            or (event.name in choices and blocks[-1].counts[event.name] == layout.repetitions)
        ):
            blocks.append(_Block(attended=cued))
        blocks[-1].events.append(event)
        blocks[-1].counts[event.name] += 1
        if event.sample in flagged:
            blocks[-1].attended.add(event.name)
    return blocks


def _named(recording: Recording, markers: Mapping[str, Sequence[str]]) -> list[Marker]:
    """These markers in order, named by their stimulus. Two of one stimulus at once are one."""
    name_of = {marker_key(marker): name for name, own in markers.items() for marker in own}
    events = {
        (marker.sample, name): Marker(marker.sample, name, marker.duration)
        for marker in recording.markers
        if (name := name_of.get(marker_key(marker.name)))
    }
    return [events[key] for key in sorted(events)]


def _flagged(recording: Recording, targets: Sequence[str]) -> set[int]:
    """The samples with one of these markers, or with a BCI2000 state of such a name set."""
    keys = set(map(marker_key, targets))
    return {
        marker.sample
        for marker in recording.markers
        if marker_key(marker.name) in keys
        or any(marker.details.get(state, "0") != "0" for state in targets)
    }


def _absent(block: _Block, layout: Selections) -> list[str]:
    return [name for names in layout.choice_sets for name in names if not block.counts[name]]


def _check_found(recording: Recording, layout: Selections, blocks: Sequence[_Block]) -> None:
    if any(block.attended for block in blocks):
        return
    found = markers_found(recording)
    if states := sorted({state for marker in recording.markers for state in marker.details}):
        found += f"; states: {listed(states, most=30)}"
    key = "stimuli" if not blocks else "cues" if layout.cues else "targets"
    raise UserError(
        f"{recording.name}: has no stimulus that '{key}' picks out. Markers found: {found}. "
        f"{_FIX}, or leave this run out."
    )


def _check_block(recording: Recording, layout: Selections, block: _Block) -> None:
    place = f"{recording.name}: the block at {recording.time_of(block.events[0].sample)}"
    if absent := _absent(block, layout):
        raise UserError(
            f"{place} lacks the stimuli {', '.join(absent)}. {_FIX}: the markers under 'stimuli', "
            f"and that 'pause' ({layout.pause:g} s) is longer than from one stimulus to the next."
        )
    for names in layout.choice_sets:
        attended = [name for name in names if name in block.attended]
        if not attended:
            raise UserError(f"{place} has no target among {', '.join(names)}. {_FIX}.")
        if len(attended) > 1:
            raise UserError(
                f"{place} has several targets: {', '.join(attended)}. {_FIX}: shorten 'pause' or "
                "give 'repetitions' to separate the blocks, or list rows and columns "
                "under 'choices'."
            )


def _described(block: _Block, index: int, layout: Selections, phase: str) -> Iterator[Marker]:
    sets = layout.choice_sets
    selection = {
        name: index * len(sets) + place for place, names in enumerate(sets, 1) for name in names
    }
    seen: Counter[str] = Counter()
    for event in block.events:
        seen[event.name] += 1
        values = (
            event.name,
            index + 1,
            selection.get(event.name, MISSING),
            seen[event.name],
            phase,
        )
        yield replace(
            event,
            name=TARGET if event.name in block.attended else NONTARGET,
            details=dict(zip(_DETAILS, map(str, values), strict=True)),
        )
