"""From a P300 run's markers to events that carry their stimulus, target and selection.

A block is an unbroken stretch of stimuli. It makes one selection from each set of choices: one in
most designs, a row and a column in a speller, none in a plain oddball.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from somabci.analyses.p300.cohort import Selections, selections_of
from somabci.analyses.p300.settings import NONTARGET, TARGET, UNLABELLED
from somabci.common.errors import UserError
from somabci.common.tsv import MISSING
from somabci.common.wording import counted, listed
from somabci.recordings.markers.classes import joins_and_bad_segments, markers_found, select_markers
from somabci.recordings.recording import Marker, Recording
from somabci.study.cohort import Cohort

KEY = "selections"
_CUT_OFF = "is cut off and is left out."
_DETAILS = ("stimulus", "block", "selection", "repetition", "phase")
_FIX = "Check 'selections' in the cohort"


@dataclass
class Block:
    attended: set[str]
    flagged: set[int] = field(default_factory=set)  # samples
    events: list[Marker] = field(default_factory=list)  # named by stimulus
    counts: Counter[str] = field(default_factory=Counter)


def name_markers(recording: Recording, cohort: Cohort, run: str) -> Recording:
    return label_run(recording, selections_of(cohort), run)


def label_run(recording: Recording, layout: Selections, run: str) -> Recording:
    """Keep the stimuli, as `target` or `nontarget`, bad segments and joins."""
    blocks = find_blocks(recording, layout)
    _check_found(recording, layout, blocks)
    recording = recording.warn(*_named(recording, layout)[2])
    if len(blocks) > 1 and _absent(blocks[-1], layout):
        start = recording.time_of(blocks.pop().events[0].sample)
        recording = recording.warn(f"the block at {start} {_CUT_OFF}")
    blank = dict.fromkeys(_DETAILS, MISSING)
    used = [marker for own in layout.stimuli.values() for marker in own]
    events = [replace(m, details=blank) for m in joins_and_bad_segments(recording, used)]
    for index, block in enumerate(blocks):
        _check_block(recording, layout, block)
        events += _described(block, index, layout, layout.phase(run))
    return replace(recording, markers=tuple(sorted(events, key=lambda event: event.sample)))


def with_targets(
    runs: Sequence[Recording], targets: Sequence[Sequence[Sequence[str]]]
) -> list[Recording]:
    """Label the stimuli from a table: for each run, each block's targets or one entry for all."""
    if not targets:
        return list(runs)
    return [_with_targets(run, own) for run, own in zip(runs, targets, strict=True)]


def _with_targets(run: Recording, targets: Sequence[Sequence[str]]) -> Recording:
    n_blocks = len({m.details["block"] for m in run.markers if m.name == UNLABELLED})
    n_cut_off = any(warning.endswith(_CUT_OFF) for warning in run.warnings)
    if len(targets) not in (1, n_blocks, n_blocks + n_cut_off):
        raise UserError(
            f"{run.name}: has {counted(n_blocks, 'block')}, and 'selections.target_table' has "
            f"{len(targets)} rows for it. Give one row for the run or one for each block, or "
            "change 'selections.pause'."
        )

    def labelled(marker: Marker) -> Marker:
        attended = targets[(int(marker.details["block"]) - 1) % len(targets)]
        return replace(marker, name=TARGET if marker.details["stimulus"] in attended else NONTARGET)

    return replace(
        run, markers=tuple(labelled(m) if m.name == UNLABELLED else m for m in run.markers)
    )


def find_blocks(recording: Recording, layout: Selections) -> list[Block]:
    """A block starts after a cue, after a pause, or when a choice has had its repetitions."""
    choices = {name for names in layout.choice_sets for name in names}
    flagged = _flagged(recording, layout.targets or ())
    stimuli, cues, _ = _named(recording, layout)
    blocks: list[Block] = []
    for event in stimuli:
        cued = set()
        while cues and cues[0].sample <= event.sample:
            cued.add(cues.pop(0).name)
        if (
            not blocks
            or cued
            or event.sample - blocks[-1].events[-1].sample > layout.pause * recording.sfreq
            or (event.name in choices and blocks[-1].counts[event.name] == layout.repetitions)
        ):
            blocks.append(Block(attended=cued))
        blocks[-1].events.append(event)
        blocks[-1].counts[event.name] += 1
        if event.sample in flagged:
            blocks[-1].attended.add(event.name)
            blocks[-1].flagged.add(event.sample)
    return blocks


def _named(
    recording: Recording, layout: Selections
) -> tuple[list[Marker], list[Marker], list[str]]:
    """The stimuli and the cues in order, each named by its stimulus, and notes on spellings."""
    cues = {f"the cue of {name}": name for name in layout.cues or ()}
    classes = {**layout.stimuli, **dict(zip(cues, (layout.cues or {}).values(), strict=True))}
    selected, notes = select_markers(recording, classes, KEY)
    # Two markers of one stimulus at once are one.
    once = {(m.sample, m.name): Marker(m.sample, m.name, m.duration) for m in selected}
    events = [once[key] for key in sorted(once)]
    cued = [replace(event, name=cues[event.name]) for event in events if event.name in cues]
    return [event for event in events if event.name not in cues], cued, notes


def _flagged(recording: Recording, targets: Sequence[str]) -> set[int]:
    """The samples with one of these markers, or with a BCI2000 state of such a name set."""
    flags, _ = select_markers(recording, {TARGET: targets}, KEY)
    return {m.sample for m in (*flags, *(m for m in recording.markers if has_state(m, targets)))}


def has_state(marker: Marker, states: Sequence[str]) -> bool:
    return any(marker.details.get(state, "0") != "0" for state in states)


def _absent(block: Block, layout: Selections) -> list[str]:
    return [name for names in layout.choice_sets for name in names if not block.counts[name]]


def _check_found(recording: Recording, layout: Selections, blocks: Sequence[Block]) -> None:
    if any(block.attended or layout.target_table for block in blocks):
        return
    found = markers_found(recording)
    if states := sorted({state for marker in recording.markers for state in marker.details}):
        found += f"; states: {listed(states, most=30)}"
    key = "stimuli" if not blocks else "cues" if layout.cues else "targets"
    raise UserError(
        f"{recording.name}: has no stimulus that '{key}' picks out. Markers found: {found}. "
        f"{_FIX}, or leave this run out."
    )


def _check_block(recording: Recording, layout: Selections, block: Block) -> None:
    place = f"{recording.name}: the block at {recording.time_of(block.events[0].sample)}"
    if absent := _absent(block, layout):
        raise UserError(
            f"{place} lacks the stimuli {', '.join(absent)}. {_FIX}: the markers under 'stimuli', "
            f"and that 'pause' ({layout.pause:g} s) is longer than from one stimulus to the next. "
            "If this file is of another experiment, leave it out."
        )
    for names in () if layout.target_table else layout.choice_sets:
        attended = [name for name in names if name in block.attended]
        if not attended:
            raise UserError(f"{place} has no target among {', '.join(names)}. {_FIX}.")
        if len(attended) > 1:
            raise UserError(
                f"{place} has several targets: {', '.join(attended)}. {_FIX}: shorten 'pause' or "
                "give 'repetitions' to separate the blocks, or list rows and columns "
                "under 'choices'. For a plain oddball, 'choices' is [] (in add-cohort, none)."
            )


def _described(block: Block, index: int, layout: Selections, phase: str) -> Iterator[Marker]:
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
            name=_role(event, block, layout),
            details=dict(zip(_DETAILS, map(str, values), strict=True)),
        )


def _role(event: Marker, block: Block, layout: Selections) -> str:
    if layout.target_table:
        return UNLABELLED
    if layout.targets and not layout.choice_sets:  # the target may change at any time
        return TARGET if event.sample in block.flagged else NONTARGET
    return TARGET if event.name in block.attended else NONTARGET
