"""From the files that a source finds to sessions of runs."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.labels import natural_order
from somabci.recordings.provenance import is_simulated
from somabci.study.sessions import RunFile, Session
from somabci.study.sources.patterns import Match
from somabci.study.sources.source import Found, Search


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
        if match.run in runs:
            raise UserError(
                f"{runs[match.run]} and {match.path} are both subject {match.subject}, session "
                f"{match.session}, run {match.run}. Tell them apart with {{session}} or {{run}} "
                f"in the pattern of {search.config_file}."
            )
        runs[match.run] = match.path
    sessions = []
    for key in sorted(grouped, key=lambda key: [natural_order(part) for part in key]):
        files = tuple(RunFile(run=run, path=str(path)) for run, path in grouped[key].items())
        sessions.append(
            Session.of(search.cohort, search.population, *key, runs=files, in_place=in_place)
        )
    return tuple(sessions)


def found_in_files(search: Search, sessions: tuple[Session, ...]) -> Found:
    """The sessions, and whether their files are recorded or simulated."""
    examples = {is_simulated(Path(run.path)): run.path for s in sessions for run in s.runs}
    if len(examples) > 1:
        raise UserError(
            f"{examples[True]}: is simulated, and {examples[False]} is not. The two are never "
            f"pooled; move one, or change the source in {search.config_file}."
        )
    return Found("simulated" if True in examples else "recorded", sessions)
