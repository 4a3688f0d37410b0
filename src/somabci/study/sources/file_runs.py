"""From the files that a source finds to sessions of runs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.labels import natural_order
from somabci.common.wording import listed
from somabci.recordings.bids.provenance import is_simulated
from somabci.recordings.files.companions import check_fetched, with_parts
from somabci.study.sessions import DOWNLOADS, RunFile, Session
from somabci.study.sources.patterns import Match
from somabci.study.sources.source import Found, Search

CHOOSE_SUBJECTS = "list the other people under the source's 'subjects'"


def chosen_matches(
    search: Search, matches: list[Match], runs: Sequence[str] | None, subjects: Sequence[str] | None
) -> list[Match]:
    for key, wanted in (("run", runs), ("subject", subjects)):
        found = sorted({getattr(match, key) for match in matches})
        if matches and (absent := sorted(set(wanted or ()) - set(found))):
            raise UserError(
                f"{search.config_file}: no file has {key} {', '.join(absent)}. "
                f"Found: {', '.join(found)}. Correct '{key}s'; 04 and 4 differ."
            )
        matches = [match for match in matches if not wanted or getattr(match, key) in wanted]
    return matches


def group_runs(search: Search, matches: list[Match], in_place: bool = False) -> tuple[Session, ...]:
    grouped: dict[tuple[str, str], dict[str, Path]] = defaultdict(dict)
    for match in sorted(matches, key=lambda match: natural_order(match.run)):
        runs = grouped[match.subject, match.session]
        _check_name(match.path)
        if match.run in runs:
            fix = "Tell them apart with {session} or {run} in the pattern of " + search.config_file
            raise UserError(
                f"{runs[match.run]} and {match.path} are both subject {match.subject}, session "
                f"{match.session}, run {match.run}. "
                f"{'BIDS has one file for each run; move one away' if in_place else fix}."
            )
        runs[match.run] = match.path
    sessions = []
    for key in sorted(grouped, key=lambda key: [natural_order(part) for part in key]):
        files = tuple(RunFile(run=run, path=str(path)) for run, path in grouped[key].items())
        sessions.append(
            Session.of(search.cohort, search.population, *key, runs=files, in_place=in_place)
        )
    return tuple(sessions)


def _check_name(path: Path) -> None:
    """Paths are stored as JSON, which cannot hold bytes that are not UTF-8."""
    if (shown := str(path).encode("utf-8", "replace").decode()) != str(path):
        raise UserError(f"{shown}: the name has a letter that is not UTF-8, shown as ?. Rename it.")


def check_present(sessions: Iterable[Session]) -> None:
    """Refuse recordings that are listed and not fetched. Call it once exclusions are applied."""
    paths = [Path(run.path) for session in sessions for run in session.runs]
    otherwise = "leave out such runs with 'subjects' or 'exclude' in the cohort"
    check_fetched(with_parts(paths), otherwise)
    if absent := [str(p) for p in paths if not (p.exists() or p.is_relative_to(DOWNLOADS))]:
        raise UserError(f"{listed(absent, most=8)}: not found. Copy it there, or {otherwise}.")


def found_in_files(search: Search, sessions: tuple[Session, ...]) -> Found:
    """The sessions, and whether their files are recorded or simulated."""
    examples = {is_simulated(Path(run.path)): run.path for s in sessions for run in s.runs}
    if len(examples) > 1:
        raise UserError(
            f"{examples[True]}: is simulated, and {examples[False]} is not. The two are never "
            f"pooled; move one, or change the source in {search.config_file}."
        )
    return Found("simulated" if True in examples else "recorded", sessions)
