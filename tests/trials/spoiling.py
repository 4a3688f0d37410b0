"""Ways to spoil a run, and one small session of each analysis to try them on."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy import signal

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.multi_class.session import decode_tasks
from somabci.analyses.multi_class.settings import TaskDecoding, Tasks
from somabci.analyses.p300 import session as p300
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.recordings.recording import JOIN, Marker
from somabci.study.simulation.oscillatory import person_traits, simulate_run
from somabci.study.sources.simulated import OscillatoryDesign
from tests.analyses.p300.oddball import decoding, oddball_runs
from tests.recordings.writers import samples_of

ANALYSES = ("two-class", "multi-class", "p300")
CLASSES = {"two-class": ("left", "right"), "multi-class": ("left", "right", "feet")}
SETTINGS = Decoding(bands={"mu": (8, 13)}, folds=4, repeats=1, nested_repeats=1)


@cache
def session_of(analysis):
    """Three runs at 128 Hz."""
    if analysis == "p300":
        channels = ["Fz", "C3", "Cz", "C4", "P3", "Pz", "P4", "Oz"]
        runs = oddball_runs(n_runs=3, design={"channels": channels, "blocks": 2, "repetitions": 6})
    else:
        names = {name: name for name in CLASSES[analysis]}
        hands = {"left": "left", "right": "right", "feet": "none"}
        keys = {"cap": "motor-8", "sfreq": 128, "trials_per_class": 18, "hands": hands}
        design = OscillatoryDesign(subjects=("a",), runs=3, **keys)
        runs = [simulate_run(run, design, person_traits("a", design), names) for run in "123"]
    return tuple(holding(run, samples_of(run), name=f"{n}.edf") for n, run in enumerate(runs, 1))


def analysed(analysis, runs):
    if analysis == "p300":
        return p300.decode_session(runs, decoding(folds=2))
    if analysis == "two-class":
        return decode_session(runs, CLASSES[analysis], SETTINGS)
    tasks = Tasks(fixed_band="mu", control_window=None)
    return decode_tasks(runs, CLASSES[analysis], TaskDecoding(decoding=SETTINGS, tasks=tasks))


def findings(result):
    return {own["guard"]: own["finding"] for own in result["quality"]["cautions"]}


def holding(run, samples, **changes):
    samples = np.asarray(samples, float)
    read = lambda start, stop: samples[:, start:stop]  # noqa: E731
    return replace(run, read=read, n_samples=samples.shape[1], **changes)


def changed(run, change, **changes):
    return holding(run, change(samples_of(run)), **changes)


def with_channel(run, name, values, part=slice(None)):
    samples = samples_of(run).copy()
    samples[run.channels.index(name), part] = np.broadcast_to(values, run.n_samples)[part]
    return holding(run, samples)


def cut(run, start, stop, markers=None):
    """As stored epochs, from `start` to `stop` seconds after each cue."""
    first, end = round(start * run.sfreq), round(stop * run.sfreq)
    cues = [own for own in markers or run.markers if -first <= own.sample <= run.n_samples - end]
    edges = range(0, len(cues) * (end - first), end - first)
    markers = [replace(cue, sample=edge - first) for edge, cue in zip(edges, cues, strict=True)]
    samples = np.hstack([run.read(cue.sample + first, cue.sample + end) for cue in cues])
    return holding(run, samples, markers=(*markers, *(Marker(edge, JOIN) for edge in edges[1:])))


def stored_cut(analysis, runs):
    return [cut(run, *((-0.2, 1) if analysis == "p300" else (0, 4.5))) for run in runs]


def cropped(run, seconds=1.3):
    lost = round(seconds * run.sfreq)
    markers = [replace(own, sample=own.sample - lost) for own in run.markers if own.sample > lost]
    return changed(run, lambda samples: samples[:, lost:], markers=tuple(markers))


def resampled(run, up, down):
    markers = tuple(replace(own, sample=round(own.sample * up / down)) for own in run.markers)
    samples = signal.resample_poly(samples_of(run), up, down, axis=1)
    return holding(run, samples, markers=markers, sfreq=run.sfreq * up / down)


def _filtered(apply, band):
    def copy(run):
        sections = signal.butter(4, band, "band", fs=run.sfreq, output="sos")
        return changed(run, lambda samples: apply(sections, samples))

    return copy


COPIES = {
    "scaled": lambda run: changed(run, lambda samples: (0.7 * samples).round(1)),
    "filtered": _filtered(signal.sosfiltfilt, (8, 30)),
    "filtered forwards": _filtered(signal.sosfilt, (1, 40)),
    "average reference": lambda run: changed(run, lambda samples: samples - samples.mean(axis=0)),
    "other reference": lambda run: changed(run, lambda samples: samples - samples[:2].mean(axis=0)),
    "resampled and back": lambda run: resampled(resampled(run, 1, 2), 2, 1),
    "cropped": cropped,
}
NO_EEG = {
    "zeros": lambda samples, rng: 0 * samples,
    "held": lambda samples, rng: 0 * samples + samples[:, :1],
    "rail": lambda samples, rng: 0 * samples + 3276.7,
    "faint noise": lambda samples, rng: rng.normal(40, 0.05, samples.shape),
    "noise": lambda samples, rng: rng.normal(0, 1.5, samples.shape),
    "filtered noise": lambda samples, rng: signal.lfilter(
        [0.3] * 3, 1, rng.normal(size=samples.shape)
    ),
    "mains": lambda samples, rng: (
        rng.normal(0, 0.3, samples.shape) + 60 * np.sin(2.4 * np.arange(samples.shape[1]))
    ),
}


def dropped_out(run, kind, start=0, stop=None):
    samples = samples_of(run).copy()
    samples[:, start:stop] = NO_EEG[kind](samples[:, start:stop], np.random.default_rng(0))
    return holding(run, samples)
