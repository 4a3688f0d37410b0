"""From a P300 run's markers to events that carry their stimulus, target and selection.

A block is an unbroken stretch of stimuli. It makes one selection from each set of choices: one in
most designs, a row and a column in a speller.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from somabci.config.cohort import Cohort
from somabci.config.selections import Selections
from somabci.errors import UserError
from somabci.recordings.recording import BAD_SEGMENT, Marker, Recording
from somabci.tsv import MISSING

TARGET, NONTARGET = "target", "nontarget"
_DETAILS = ("stimulus", "block", "selection", "repetition", "phase")
_MEND = "Check 'selections' in the cohort"


@dataclass
class _Block:
    attended: set[str]
    events: list[Marker] = field(default_factory=list)  # named by stimulus
    counts: Counter[str] = field(default_factory=Counter)


def name_stimuli(recording: Recording, cohort: Cohort, run: str) -> Recording:
    """Keep the stimuli, as `target` or `nontarget`, and the segments marked bad."""
    layout = cohort.selections
    assert layout is not None
    blocks = _blocks(recording, layout)
    _check_found(recording, layout, blocks)
    if len(blocks) > 1 and _absent(blocks[-1], layout):
        start = blocks.pop().events[0].sample / recording.sfreq
        recording = recording.warn(f"the block at {start:.1f} s is cut off and is left out.")
    events = [
        replace(marker, name=BAD_SEGMENT, details=dict.fromkeys(_DETAILS, MISSING))
        for marker in recording.markers
        if marker.name.upper().startswith("BAD")
    ]
    for index, block in enumerate(blocks):
        _check_block(recording, layout, block)
        events += _described(block, index, layout, layout.phase(run))
    return replace(recording, markers=tuple(sorted(events, key=lambda event: event.sample)))


def _blocks(recording: Recording, layout: Selections) -> list[_Block]:
    """A block starts after a cue, after a pause, or when a choice has had its repetitions."""
    stimulus_of, cued_by = _by_marker(layout.stimuli), _by_marker(layout.cues or {})
    choices = {name for names in layout.choice_sets for name in names}
    flagged = {m.sample for m in recording.markers if m.name in (layout.targets or ())}
    blocks: list[_Block] = []
    cued: set[str] = set()
    # A cue goes before a stimulus at the same sample.
    for marker in sorted(recording.markers, key=lambda m: (m.sample, m.name not in cued_by)):
        if marker.name in cued_by:
            cued.add(cued_by[marker.name])
        if (stimulus := stimulus_of.get(marker.name)) is None:
            continue
        if (
            not blocks
            or cued
            or marker.sample - blocks[-1].events[-1].sample > layout.pause * recording.sfreq
            or (stimulus in choices and blocks[-1].counts[stimulus] == layout.repetitions)
        ):
            blocks.append(_Block(attended=cued))
            cued = set()
        blocks[-1].events.append(replace(marker, name=stimulus))
        blocks[-1].counts[stimulus] += 1
        if marker.sample in flagged:
            blocks[-1].attended.add(stimulus)
    return blocks


def _by_marker(markers: Mapping[str, Sequence[str]]) -> dict[str, str]:
    return {marker: name for name, own in markers.items() for marker in own}


def _absent(block: _Block, layout: Selections) -> list[str]:
    return [name for names in layout.choice_sets for name in names if not block.counts[name]]


def _check_found(recording: Recording, layout: Selections, blocks: Sequence[_Block]) -> None:
    if any(block.attended for block in blocks):
        return
    counts = Counter(marker.name for marker in recording.markers)
    found = ", ".join(f"'{name}' × {count}" for name, count in counts.items()) or "none"
    key = "stimuli" if not blocks else "cues" if layout.cues else "targets"
    raise UserError(
        f"{recording.name}: has no stimulus that '{key}' picks out. Markers found: {found}. "
        f"{_MEND}, or leave this run out."
    )


def _check_block(recording: Recording, layout: Selections, block: _Block) -> None:
    place = f"{recording.name}: the block at {block.events[0].sample / recording.sfreq:.1f} s"
    if absent := _absent(block, layout):
        raise UserError(
            f"{place} lacks the stimuli {', '.join(absent)}. {_MEND}: the markers under 'stimuli', "
            f"and that 'pause' ({layout.pause:g} s) is longer than from one stimulus to the next."
        )
    for names in layout.choice_sets:
        attended = [name for name in names if name in block.attended]
        if not attended:
            raise UserError(f"{place} has no target among {', '.join(names)}. {_MEND}.")
        if len(attended) > 1:
            raise UserError(
                f"{place} has several targets: {', '.join(attended)}. {_MEND}: shorten 'pause' or "
                "give 'repetitions' to part the blocks, or list rows and columns under 'choices'."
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
