"""Which sessions a cohort has, and whether they are recorded or simulated."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.labels import natural_order
from somabci.planning.scores import score_kind, score_sessions, score_table
from somabci.recordings.provenance import is_simulated
from somabci.study.cohort import BidsSource, Cohort, FilesSource, PhysionetSource
from somabci.study.exclusions import without_excluded
from somabci.study.ownership import check_own_folder
from somabci.study.participants import with_participants
from somabci.study.project import Settings
from somabci.study.sessions import DataKind, RunFile, Session
from somabci.study.sources.bids import bids_files
from somabci.study.sources.patterns import Match, find_files, fixed_folder, stray_recordings
from somabci.study.sources.scores import ScoresSource
from somabci.study.sources.simulated import Design

DOWNLOADS = Path("data", "downloads")
# Where MNE puts the set below the folder that it is given.
PHYSIONET_DOWNLOADS = DOWNLOADS / "MNE-eegbci-data" / "files" / "eegmmidb" / "1.0.0"
_PHYSIONET_SUBJECTS = range(1, 110)


@dataclass(frozen=True)
class Discovery:
    cohort: Cohort
    data: DataKind
    sessions: tuple[Session, ...]
    is_stand_in: bool = False


def discover(root: Path, name: str, cohort: Cohort, settings: Settings) -> Discovery:
    found = _all_sessions(root, name, cohort, settings)
    sessions = without_excluded(_origin(name), found.sessions, cohort.exclude)
    if cohort.participants:
        table = root / Path(cohort.participants).expanduser()
        sessions = with_participants(sessions, table, cohort.population)
    elif isinstance(cohort.source, BidsSource):
        table = _dataset(root, cohort.source) / "participants.tsv"
        if table.is_file():
            sessions = with_participants(sessions, table, cohort.population, strict=False)
    if not isinstance(cohort.source, BidsSource | ScoresSource):
        files = (Path(run.path) for session in found.sessions for run in session.runs)
        check_own_folder(root, name, files)
    return replace(found, sessions=sessions)


def _origin(name: str) -> str:
    return f"config/cohorts/{name}.yaml"


def _dataset(root: Path, source: BidsSource) -> Path:
    return root / Path(source.root).expanduser()


def _all_sessions(root: Path, name: str, cohort: Cohort, settings: Settings) -> Discovery:
    source = cohort.source
    if isinstance(source, Design):
        return _simulated(name, cohort, source)
    if isinstance(source, ScoresSource):
        kind = score_kind(score_table(root, cohort))
        return Discovery(cohort, kind, score_sessions(root, name, cohort))
    if isinstance(source, PhysionetSource):
        matches = _physionet_files(root, source, source.folder or settings.physionet_folder)
        sessions = _group_runs(name, matches, cohort.population)
    else:
        matches = source_files(root, name, source)
        if isinstance(source, FilesSource):
            _check_no_strays(root, name, source, matches)
        sessions = sessions_of_source(name, source, matches, cohort.population)
    if sessions:
        return Discovery(cohort, _kind_of_files(name, sessions), sessions)
    if cohort.stand_in and isinstance(source, FilesSource) and _awaits_files(root, source):
        return replace(_simulated(name, cohort, cohort.stand_in), is_stand_in=True)
    raise UserError(
        f"{_origin(name)}: no file matches its source. "
        "Check its path; relative paths start at the work folder."
    )


def _kind_of_files(name: str, sessions: tuple[Session, ...]) -> DataKind:
    examples = {is_simulated(Path(run.path)): run.path for s in sessions for run in s.runs}
    if len(examples) > 1:
        raise UserError(
            f"{examples[True]}: is simulated, and {examples[False]} is not. The two are never "
            f"pooled; move one, or change the source in {_origin(name)}."
        )
    return "simulated" if True in examples else "recorded"


def _awaits_files(root: Path, source: FilesSource) -> bool:
    """Whether nothing hints at recordings: a pattern that leads elsewhere, or a link, does."""
    folder = fixed_folder(source.pattern, root)
    broken_link = any(path.is_symlink() and not path.exists() for path in (folder, *folder.parents))
    in_raw = folder.is_relative_to(root / "data" / "raw")
    return in_raw and not broken_link and not stray_recordings(folder, [])


def source_files(root: Path, name: str, source: FilesSource | BidsSource) -> list[Match]:
    if isinstance(source, FilesSource):
        return find_files(source.pattern, root)
    return bids_files(_origin(name), _dataset(root, source), source)


def sessions_of_source(
    name: str, source: FilesSource | BidsSource, matches: list[Match], population: str | None = None
) -> tuple[Session, ...]:
    chosen = _chosen(name, source, matches)
    return _group_runs(name, chosen, population, in_place=isinstance(source, BidsSource))


def _simulated(name: str, cohort: Cohort, design: Design) -> Discovery:
    sessions = tuple(
        Session.of(name, cohort.population, subject, str(number + 1))
        for subject in design.subjects
        for number in range(design.sessions)
    )
    return Discovery(cohort, "simulated", sessions)


def _check_no_strays(root: Path, name: str, source: FilesSource, matches: list[Match]) -> None:
    if strays := stray_recordings(root / "data" / "raw" / name, matches):
        more = f" and {len(strays) - 1} more" if len(strays) > 1 else ""
        raise UserError(
            f"{strays[0]}{more}: no match for the pattern '{source.pattern}'. "
            f"Rename or move the files, or change 'pattern' in {_origin(name)}."
        )


def _chosen(name: str, source: FilesSource | BidsSource, matches: list[Match]) -> list[Match]:
    for key, wanted in (("run", source.runs), ("subject", source.subjects)):
        found = sorted({getattr(match, key) for match in matches})
        if matches and (absent := sorted(set(wanted or ()) - set(found))):
            raise UserError(
                f"{_origin(name)}: no file has {key} {', '.join(absent)}. "
                f"Found: {', '.join(found)}. Correct '{key}s'; 04 and 4 differ."
            )
        matches = [match for match in matches if not wanted or getattr(match, key) in wanted]
    return matches


def _physionet_files(root: Path, source: PhysionetSource, folder: str | None) -> list[Match]:
    base = root / (Path(folder).expanduser() if folder else PHYSIONET_DOWNLOADS)
    matches = []
    for subject in source.subjects or _PHYSIONET_SUBJECTS:
        stem = f"S{subject:03d}"
        runs = [
            Match(base / stem / f"{stem}R{run:02d}.edf", stem[1:], run=f"{run:02d}")
            for run in source.runs
        ]
        absent = [match.path for match in runs if folder and not match.path.is_file()]
        if absent and (source.subjects or len(absent) < len(runs)):
            raise UserError(
                f"{absent[0]}: not found. Add the file, or list other 'subjects' in the cohort."
            )
        matches += [] if absent else runs
    return matches


def _group_runs(
    name: str, matches: list[Match], population: str | None, in_place: bool = False
) -> tuple[Session, ...]:
    grouped: dict[tuple[str, str], dict[str, Path]] = defaultdict(dict)
    for match in sorted(matches, key=lambda match: natural_order(match.run)):
        runs = grouped[match.subject, match.session]
        if match.run in runs:
            raise UserError(
                f"{runs[match.run]} and {match.path} are both subject {match.subject}, session "
                f"{match.session}, run {match.run}. Tell them apart with {{session}} or {{run}} "
                f"in the pattern of {_origin(name)}."
            )
        runs[match.run] = match.path
    sessions = []
    for key in sorted(grouped, key=lambda key: [natural_order(part) for part in key]):
        files = tuple(RunFile(run=run, path=str(path)) for run, path in grouped[key].items())
        sessions.append(Session.of(name, population, *key, runs=files, in_place=in_place))
    return tuple(sessions)
