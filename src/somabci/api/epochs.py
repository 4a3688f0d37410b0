"""A cohort's session as MNE's Epochs. It is read from the cohort's source, so no run is needed."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.p300.cohort import selections_of
from somabci.analyses.p300.markers import with_targets
from somabci.analyses.p300.settings import P300Decoding
from somabci.analyses.p300.stimuli import find_stimuli
from somabci.analyses.p300.target_table import session_targets
from somabci.analyses.registry import MODELS
from somabci.api.conventions import PathLike, as_path, tell
from somabci.api.recordings import info_of, to_volts
from somabci.common.config_model import CueSpan, Model, validate
from somabci.common.errors import UserError, suggest
from somabci.common.wording import SIMULATED, counted, seconds
from somabci.recordings.quiet import only_deprecations
from somabci.recordings.recording import Recording
from somabci.study.base_study import BaseStudy
from somabci.study.cohort import Cohort
from somabci.study.config_files import config_names, load_study
from somabci.study.discovery import Discovery
from somabci.study.main_config import load_settings
from somabci.study.planner import Planner
from somabci.study.recorded_runs import open_run
from somabci.study.sessions import DOWNLOADS, Session
from somabci.trials.finding import Trials, find_trials
from somabci.trials.preprocessing.steps import preprocessed

_Span = tuple[float, float]


class _Asked(Model):
    window: CueSpan | None


def load_epochs(
    cohort: str,
    subject: str | int,
    session: str | int | None = None,
    folder: PathLike = ".",
    *,
    study: str | None = None,
    window: tuple[float, float] | None = None,
    preprocess: bool = True,
    verbose: bool = True,
) -> mne.EpochsArray:
    """The usable trials of one session, unfiltered and in recorded order.

    Trials that are cut off or marked bad are left out, as in a study. A study's limit on the
    number of trials and its choice of classes and channels do not apply.

    Parameters
    ----------
    cohort : str
        The name of a file in config/cohorts/, without its ending.
    subject : str or int
        The subject's id. The number 7 also finds "007".
    session : str or int, optional
        The session's id. It is needed only if the subject has several.
    folder : str or Path, default="."
        The work folder. Nothing is written there.
    study : str, optional
        The study whose window counts. By default it is the first that uses the cohort: those in
        config.yaml, then the one with the cohort's name, then the others by name.
    window : (float, float), optional
        Seconds from the cue, in place of the study's window. The epochs always hold the cue.
    preprocess : bool, default=True
        Whether to apply the study's `preprocess`, if it has one.
    verbose : bool, default=True
        Whether to log what was repaired or left out.

    Returns
    -------
    mne.EpochsArray
        The EEG channels in volts, with template positions where names are standard. `event_id`
        has the classes, which for P300 are "nontarget" and "target". `metadata` has each trial's
        run, onset in seconds and class, and for P300 its stimulus and selection.

    Raises
    ------
    UserError
        If there is no such session, or it has no usable trial.
    """
    root = as_path(folder, "folder")
    window = validate(_Asked, {"window": window}, "load_epochs").window
    planner = Planner(root, load_settings(root, {}), MODELS)
    found = planner.cohort(cohort)
    if not found.cohort.source.has_eeg:
        raise UserError(f"{found.search.config_file}: holds scores, no EEG. Use analyse_scores.")
    chosen = _session(found, subject, session)
    settings = _study(planner, cohort, study)
    decoding, runs = getattr(settings, "decoding", None), _runs(found, chosen)
    if settings and preprocess and settings.preprocess.is_on:
        cues, span = settings.trials_of(list(found.cohort.events))
        runs, _ = preprocessed(runs, settings.preprocess, cues, span)
    if found.cohort.markers_key == Cohort.markers_key:
        trials = _cued_trials(runs, found.cohort, decoding, window)
        warnings = trials.warnings
    else:
        trials, warnings = _stimuli(runs, found, chosen, decoding, window)
    if not len(trials.cue):
        span = (trials.offset / trials.sfreq, (trials.offset + trials.length) / trials.sfreq)
        raise UserError(
            f"{trials.files}: no trial is usable from {seconds(span)}. Give a shorter 'window'. "
            + " ".join(warnings)
        )
    notice = [f"{SIMULATED}."] if found.data == "simulated" else []
    with only_deprecations():
        epochs = _as_epochs(trials, [file.run for file in chosen.runs])
    origin = f"Cohort {cohort}, subject {chosen.subject}, session {chosen.session}."
    epochs.info["description"] = " ".join([*notice, origin])
    if verbose:
        tell([*notice, *warnings])
    return epochs


def _session(found: Discovery, subject: str | int, session: str | int | None) -> Session:
    origin = found.search.config_file
    name = _id(origin, "subject", subject, [own.subject for own in found.sessions], found.cohort)
    sessions = {own.session: own for own in found.sessions if own.subject == name}
    if session is not None:
        return sessions[_id(f"{origin}, subject {name}", "session", session, list(sessions))]
    if len(sessions) > 1:
        raise UserError(
            f"{origin}: subject {name} has {counted(len(sessions), 'session')}. "
            f"Give 'session': {', '.join(sessions)}."
        )
    return next(iter(sessions.values()))


def _id(
    origin: str, noun: str, asked: str | int, known: Sequence[str], cohort: Cohort | None = None
) -> str:
    """A number stands for an id with leading zeros too, if it fits only one."""

    def fits(name: str) -> bool:
        return name == str(asked) or (name.isdecimal() and int(name) == asked)

    if str(asked) in known:
        return str(asked)
    if len(fitting := set(filter(fits, known))) == 1:
        return fitting.pop()
    for exclusion in cohort.exclude if cohort and not fitting else ():
        if fits(exclusion.subject):
            raise UserError(f"{origin}: 'exclude' leaves out subject {asked}: {exclusion.reason}.")
    raise UserError(f"{origin}: no {noun} '{asked}'. {suggest(str(asked), set(known))}")


def _study(planner: Planner, cohort: str, name: str | None) -> BaseStudy | None:
    def uses_cohort(study: BaseStudy) -> bool:
        return any(entry.cohort == cohort for arm in study.arms.values() for entry in arm)

    if name is not None:
        if not uses_cohort(study := load_study(planner.root, name, MODELS)):
            raise UserError(f"study '{name}' does not use cohort '{cohort}'. Give another 'study'.")
        return study
    known = config_names(planner.root, "studies")
    for candidate in dict.fromkeys([*planner.settings.studies, cohort, *known]):
        with suppress(UserError):  # a fault in another study must not stand in the way
            if uses_cohort(study := load_study(planner.root, candidate, MODELS)):
                return study
    return None


def _runs(found: Discovery, session: Session) -> list[Recording]:
    cohort = found.cohort
    if not session.runs:
        return [run.recording for run in cohort.source_of(session).converter(cohort, session)]
    for path in (Path(file.path) for file in session.runs):
        if path.is_relative_to(found.search.root / DOWNLOADS) and not path.exists():
            raise UserError(f"{path}: is not downloaded yet. Run a study that uses this cohort.")
    return [open_run(file, cohort) for file in session.runs]


def _cued_trials(
    runs: Sequence[Recording], cohort: Cohort, decoding: object, window: _Span | None
) -> Trials:
    settings = decoding if isinstance(decoding, Decoding) else Decoding()
    return find_trials(runs, list(cohort.events), window or settings.window).usable()


def _stimuli(
    runs: Sequence[Recording],
    found: Discovery,
    session: Session,
    decoding: object,
    window: _Span | None,
) -> tuple[Trials, tuple[str, ...]]:
    settings = decoding if isinstance(decoding, P300Decoding) else P300Decoding()
    layout = selections_of(found.cohort)
    if layout.target_table:
        table = str(found.search.path(layout.target_table))
        layout = layout.model_copy(update={"target_table": table})
    runs = with_targets(runs, session_targets(layout, session))
    stimuli = find_stimuli(runs, window or settings.epoch)
    return stimuli.trials.subset(~stimuli.marked), stimuli.warnings


def _as_epochs(trials: Trials, run_ids: Sequence[str]) -> mne.EpochsArray:
    first, stop = min(trials.offset, 0), max(trials.offset + trials.length, 1)
    samples = np.empty((len(trials.cue), len(trials.channels), stop - first))
    for epoch, index, cue in zip(samples, trials.run.tolist(), trials.cue.tolist(), strict=True):
        # As in the P300 analysis, a stored epoch that lacks its edge sample repeats its neighbour.
        wanted = np.arange(cue + first, cue + stop).clip(0, trials.runs[index].n_samples - 1)
        held = trials.runs[index].read(int(wanted[0]), int(wanted[-1]) + 1)
        epoch[:] = held[:, wanted - wanted[0]]
    samples *= to_volts(trials.runs[0])
    codes = {name: code for code, name in enumerate(trials.classes, 1)}
    return mne.EpochsArray(
        samples,
        info_of(trials.runs[0]),
        np.c_[_event_samples(trials), np.zeros_like(trials.label), trials.label + 1],
        first / trials.sfreq,
        {name: codes[name] for name, count in trials.counts().items() if count},
        metadata=pd.DataFrame(_metadata(trials, run_ids)),
    )


def _event_samples(trials: Trials) -> list[int]:
    """With the runs laid end to end. MNE refuses two events on a sample, so the second is later."""
    starts = np.cumsum([0, *(run.n_samples for run in trials.runs)])
    order = np.arange(len(trials.cue))
    return list(np.maximum.accumulate(starts[trials.run] + trials.cue - order) + order)


def _metadata(trials: Trials, run_ids: Sequence[str]) -> list[Mapping[str, Any]]:
    places = (trials.whole_run.tolist(), trials.run.tolist(), trials.marker)
    return [
        {
            "run": run_ids[run] if run_ids else str(run + 1),
            "onset": (trials.runs[piece].offset + marker.sample) / trials.sfreq,
            "class": marker.name,
            **marker.details,
        }
        for run, piece, marker in zip(*places, strict=True)
    ]
