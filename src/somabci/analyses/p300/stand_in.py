"""Oddball runs: every stimulus draws a sensory response, and the attended one a P300 too."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np

from somabci.analyses.p300.cohort import P300Design, Selections, selections_of
from somabci.analyses.p300.markers import name_markers
from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.recordings.channels.names import positions
from somabci.recordings.recording import Marker, Recording, RunToWrite
from somabci.study.cohort import Cohort
from somabci.study.sessions import Session
from somabci.study.simulation.background import (
    RESOLUTION,
    Source,
    fft_length,
    scalp_recording,
    seeded,
)

_LEAD = 5.0  # seconds before the first cue and after the last stimulus
_N1, _P2 = (0.14, 0.025), (0.24, 0.04)  # latency and width, seconds
_P300_WIDTH, _LATENCY_JITTER = 0.07, 0.03


@dataclass(frozen=True)
class Traits:
    """The planted truth."""

    sensory_uv: float
    p300_uv: float
    p300_latency: float


def person_traits(person: str, design: P300Design) -> Traits:
    """The same in every session and cohort of a person: no arm is made to do better."""
    rng = seeded("evoked traits", person, design.seed)
    return Traits(
        sensory_uv=rng.uniform(1.5, 4),
        p300_uv=design.effect * rng.uniform(0, 10),
        p300_latency=rng.uniform(0.3, 0.42),
    )


def simulate_run(
    name: str, design: P300Design, layout: Selections, traits: Traits, n_blocks: int
) -> Recording:
    """One run with the cohort's own markers, seeded by its name."""
    rng, sfreq = seeded("run", name, design.seed), design.sfreq
    markers, onsets, is_target, clock = [], [], [], _LEAD
    for attended in _targets(rng, design, layout, n_blocks):
        if layout.cues:
            start = round(clock * sfreq)
            markers += [Marker(start, layout.cues[one][0], design.cue) for one in attended]
        clock += design.cue
        for _ in range(design.repetitions):
            for stimulus in rng.permutation(list(layout.stimuli)).tolist():
                onsets.append(round(clock * sfreq))
                is_target.append(stimulus in attended)
                codes = _codes(layout, stimulus, is_target[-1])
                markers += [Marker(onsets[-1], code, design.stimulus) for code in codes]
                clock += design.stimulus + design.interval + rng.uniform(0, design.jitter)
        clock += layout.pause
    times = np.arange(fft_length(round((clock + _LEAD) * sfreq))) / sfreq
    every = np.array(onsets) / sfreq
    peaks = every[is_target] + rng.normal(traits.p300_latency, _LATENCY_JITTER, sum(is_target))
    sensory = _bumps(times, every + _P2[0], _P2[1]) - _bumps(times, every + _N1[0], _N1[1])
    sources = [
        Source(traits.sensory_uv * sensory, "Cz", 0.06),
        Source(traits.p300_uv * _bumps(times, peaks, _P300_WIDTH), "CPz", 0.07),
    ]
    return scalp_recording(rng, name, design.channels, sfreq, sources, markers)


def candidates(design: P300Design, layout: Selections) -> list[list[str]]:
    """The stimuli of each set of choices that may be attended."""
    allowed = set(design.attended or layout.stimuli) & set(layout.cues or layout.stimuli)
    return [[name for name in names if name in allowed] for names in layout.choice_sets]


def _targets(
    rng: np.random.Generator, design: P300Design, layout: Selections, n_blocks: int
) -> Iterator[tuple[str, ...]]:
    """For each block, one stimulus a set of choices; each takes its turn as often as may be."""
    turns = [
        rng.permutation(np.resize(rng.permutation(names), n_blocks)).tolist()
        for names in candidates(design, layout)
    ]
    return zip(*turns, strict=True)


def _codes(layout: Selections, stimulus: str, attended: bool) -> list[str]:
    """The stimulus's own marker for its role, or else its marker and a flag."""
    own, flags = layout.stimuli[stimulus], layout.targets or ()
    fitting = [code for code in own if (code in flags) == attended]
    return fitting[:1] or [own[0], *flags[:1]]


def _bumps(times: Floats, peaks: Floats, width: float) -> Floats:
    wave = np.zeros_like(times)
    for peak in peaks:
        near = slice(*np.searchsorted(times, [peak - 4 * width, peak + 4 * width]))
        wave[near] += np.exp(-0.5 * ((times[near] - peak) / width) ** 2)
    return wave


def _check_design(design: P300Design, layout: Selections) -> None:
    design.check_layout(layout)
    layout.check_names("attended", design.attended or ())
    if not all(candidates(design, layout)):
        raise ValueError("a list of 'choices' has no stimulus under 'attended' or 'cues'; add one")
    if unknown := set(design.channels) - set(positions(design.channels)):
        raise ValueError(f"cannot simulate {', '.join(sorted(unknown))}; use 10-05 'channels'")


def runs_to_write(cohort: Cohort, session: Session) -> Iterator[RunToWrite]:
    design, layout = cohort.design, selections_of(cohort)
    assert isinstance(design, P300Design)
    try:
        _check_design(design, layout)
    except ValueError as error:
        raise UserError(f"config/cohorts/{session.cohort}.yaml: {error}.") from None
    traits = person_traits(session.person, design)
    for number in map(str, range(1, design.runs + 1)):
        name = f"simulated {session.cohort}/{session.subject}/{session.session}/{number}"
        recording = simulate_run(name, design, layout, traits, design.n_blocks(layout, number))
        provenance = {"data": "simulated", "run": number, "truth": asdict(traits)}
        yield RunToWrite(name_markers(recording, cohort, number), provenance, RESOLUTION)
