"""Having MOABB load subjects, from its own files or from their servers, and saving their runs."""

import fcntl
import logging
import os
import shutil
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from typing import Any
from unittest import mock

import mne
import numpy as np

from somabci.common.arrays import Floats, Ints
from somabci.common.errors import UserError, explained
from somabci.common.wording import bulleted, clipped, counted
from somabci.recordings.markers.names import marks_bad_signal
from somabci.study.sessions import DOWNLOADS
from somabci.study.sources.moabb.catalogue import describe, open_dataset, terms_of_use
from somabci.study.sources.moabb.source import (
    MOABB_ROOT,
    Description,
    FetchedRun,
    FetchedRuns,
    Request,
)
from somabci.study.sources.source import Search

_MOST_FAILURES_IN_A_ROW = 3  # after these, the fault is not one subject's

_BREAK = "EDGE boundary"
_SHORTEST_FILLER = 10  # samples that are exactly zero on every EEG channel


def announce(
    search: Search, request: Request, description: Description, needed: Sequence[int], dry_run: bool
) -> None:
    open_dataset(request, search.config_file)  # without MOABB, say that and nothing else
    who = f"{counted(len(needed), 'subject')} of MOABB's {request.dataset}"
    lines = terms_of_use(description)
    if description.data == "recorded":
        lines.append(f"Files that are not yet in {_download_folder(search.root)} are downloaded.")
    if dry_run:
        lines.append("Until then, the number of sessions is MOABB's estimate.")
    start = f"{search.cohort}: {'a run would fetch' if dry_run else 'fetching'} {who}."
    print("\n  ".join([start, *lines]), file=sys.stderr, flush=True)


def fetch_subjects(search: Search, store: FetchedRuns, subjects: Sequence[int]) -> None:
    """A run takes its own lock only after it has planned, and two must not fetch at once."""
    (search.root / MOABB_ROOT).mkdir(parents=True, exist_ok=True)
    with (search.root / MOABB_ROOT / ".lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UserError(
                f"{search.root / MOABB_ROOT}: another run is fetching. Wait for it, or stop it."
            ) from None
        except OSError:
            pass  # some network file systems have no locks
        _fetch_each(search, store, subjects)


def _fetch_each(search: Search, store: FetchedRuns, subjects: Sequence[int]) -> None:
    """A subject that MOABB cannot read stops no other; a failed download stops all."""
    dataset = open_dataset(store.request, search.config_file)
    description = describe(store.request, search.config_file)
    store.write_description(description)
    problems: dict[int, str] = {}
    in_a_row = 0
    for number, subject in enumerate(subjects, 1):
        print(f"  subject {subject} ({number} of {len(subjects)})", file=sys.stderr, flush=True)
        try:
            with _as_we_need_moabb(search.root):
                _save_subject(store, dataset, subject, description)
            in_a_row = 0
        except Exception as error:  # each data set has its own loader, with its own errors
            if message := explained(error):
                place = f"cohort '{search.cohort}', subject {subject}"
                raise UserError(f"{place}: {message}") from None
            problems[subject] = clipped(f"{type(error).__name__}: {error}", 300)
            if (in_a_row := in_a_row + 1) == _MOST_FAILURES_IN_A_ROW:
                break
    if problems:
        raise _unreadable(search, store.request, problems)


def _save_subject(store: FetchedRuns, dataset: Any, subject: int, description: Description) -> None:
    sessions = dataset.get_data(subjects=[subject])[subject]
    if not any(sessions.values()):
        raise ValueError("it gives no runs")
    folder = store.folder_of(subject)
    store.forget(subject)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    fetched = []
    for session, runs in sessions.items():
        for run, raw in runs.items():
            file = f"session-{session}_run-{run}_raw.fif"
            markers = save_run(folder / file, raw, dataset)
            fetched.append(FetchedRun(session=session, run=run, file=file, markers=markers))
    store.finish(subject, fetched, description)


def _download_folder(root: Path) -> Path:
    """MNE's folder if the user has set one, so that earlier downloads are used."""
    return Path(mne.get_config("MNE_DATA") or root / DOWNLOADS).expanduser()


@contextmanager
def _as_we_need_moabb(root: Path) -> Iterator[None]:
    """With safe downloads, and quiet. MNE's config file is not changed."""
    from somabci.study.sources.moabb.downloads import safe_downloads

    folder = _download_folder(root).absolute()
    if not folder.is_dir():
        raise UserError(f"{folder}: not found. Mount its disk, or correct MNE_DATA.")
    # MOABB's default provider asks its mirror's server even for files that are on disk.
    provider = mne.get_config("MOABB_DOWNLOAD_PROVIDER") or "upstream"
    settings = {"MNE_DATA": str(folder), "MOABB_DOWNLOAD_PROVIDER": provider}
    with ExitStack() as stack:
        stack.enter_context(mock.patch.dict(os.environ, settings))
        stack.enter_context(safe_downloads(root / MOABB_ROOT / "partial"))
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        stack.enter_context(mne.use_log_level("error"))
        stack.enter_context(redirect_stdout(sys.stderr))
        logging.disable(logging.WARNING)
        stack.callback(logging.disable, logging.NOTSET)
        yield


def _unreadable(search: Search, request: Request, problems: dict[int, str]) -> UserError:
    lines = [f"subject {subject}: {problem}" for subject, problem in problems.items()]
    if any("accept=True" in line for line in lines):
        return UserError(
            f"{search.config_file}: {request.dataset} is downloaded only once you accept its "
            "licence. If you do, add to the source: options: {accept: true}"
        )
    return UserError(
        f"{search.config_file}: MOABB cannot read {counted(len(problems), 'subject')} of "
        f"{request.dataset}.\n{bulleted(lines)}"
        f"If a file in {_download_folder(search.root)} is damaged, delete it and run again. To go "
        f'on without a subject, add: exclude: [{{subject: "{next(iter(problems))}", reason: WHY}}]'
    )


def save_run(path: Path, raw: mne.io.BaseRaw, dataset: Any) -> tuple[str, ...]:
    """Returns the names of the cues that the run has. Nothing about the person is saved."""
    kinds = np.array(raw.get_channel_types())
    rows = np.flatnonzero(kinds != "stim")  # MOABB has made cues of its codes
    samples = raw.get_data(picks=rows)
    samples *= dataset.unit_factor / 1e6  # to volts
    names = [raw.ch_names[row] for row in rows]
    info = mne.create_info(names, raw.info["sfreq"], kinds[rows].tolist())
    info["bads"] = [name for name in raw.info["bads"] if name in names]
    marks = _marks(raw, dataset)
    edges = filler_edges(samples, kinds[rows] == "eeg")
    marks += [(edge / raw.info["sfreq"], 0.0, _BREAK) for edge in edges.tolist()]
    plain = mne.io.RawArray(samples, info)
    if marks:
        plain.set_annotations(mne.Annotations(*zip(*marks, strict=True)))
    plain.save(path)
    return tuple(sorted({name for _, _, name in marks if name in dataset.event_id}))


def _marks(raw: mne.io.BaseRaw, dataset: Any) -> list[tuple[float, float, str]]:
    notes = raw.annotations
    length = dataset.interval[1] - dataset.interval[0]
    marks = []
    for onset, duration, name in zip(notes.onset, notes.duration, notes.description, strict=True):
        start = float(onset - raw.first_time)
        # MNE moves a cue that lies before the run to its first sample, and shortens it.
        is_moved = start <= 0 and duration < length - 1 / raw.info["sfreq"]
        if name == "bnci_artifact":
            marks.append((start, duration, "BAD_artifact"))
        elif (name in dataset.event_id and not is_moved) or marks_bad_signal(name):
            marks.append((start, duration, str(name)))
    return marks


def filler_edges(samples: Floats, is_eeg: Any) -> Ints:
    """Where the zeros begin and end with which MOABB joins cut trials into one run.

    Zeros at the ends alone join nothing, and a recording may well have them.
    """
    is_zero = np.full(samples.shape[1], is_eeg.any())
    for row in np.flatnonzero(is_eeg):
        is_zero &= samples[row] == 0
    spans = np.flatnonzero(np.diff(is_zero, prepend=False, append=False)).reshape(-1, 2)
    spans = spans[spans[:, 1] - spans[:, 0] >= _SHORTEST_FILLER]
    inside = (spans > 0) & (spans < len(is_zero))
    return spans[inside] if inside.all(axis=1).any() else spans[:0, 0]
