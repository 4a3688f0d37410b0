"""A table of accuracies → a folder like a study's results, in one process."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from somabci.analyses.two_class import tables
from somabci.analyses.two_class.scores_study import plan_table
from somabci.common.errors import UserError
from somabci.common.shipped import shipped_root
from somabci.common.storage import atomic, read_json, sha256, write_json, write_text
from somabci.report.parts import figures_of
from somabci.study.plan import RESULTS_FORMAT
from somabci.study.results import PLAN_FILE, Results
from somabci.study.score_tables.score_reader import read_scores
from somabci.study.sources.scores import ScoresSource

_WRITTEN = ".somabci-stats.json"  # what an earlier call wrote, and so may be replaced


def make_study(source: ScoresSource, arms: Sequence[str], out: Path) -> None:
    """Nothing reaches `out` until all is made, and no file there that is not ours is touched."""
    path = Path(source.path)
    plan, scores = plan_table(read_scores(path, source), source, arms)
    if out.exists() and not out.is_dir():
        raise UserError(f"{out}: is a file. Give --out a folder.")
    ours = _written_before(out)
    ours = {name for name in ours if not (out / name).samefile(path)}
    _refuse_to_replace(out, {PLAN_FILE, "report.html"} - ours)
    with tempfile.TemporaryDirectory() as scratch:
        results = Results(Path(scratch))
        write_text(results.folder / PLAN_FILE, plan.model_dump_json(indent=1) + "\n")
        tables.tabulate(results, scores)
        _analyse(results)
        _deliver(results.folder, out, ours)


def _analyse(results: Results) -> None:
    # Imported late, so that a mistake in the table is reported at once.
    from somabci.analyses.two_class import beside_published
    from somabci.steps import figure, report, selection

    folder = str(results.folder)
    for step in (statistics, selection, pooling):
        step.run(folder)
    if results.plan.data != "simulated":
        beside_published.run(folder, str(shipped_root()))
    for name in figures_of(results.plan):
        figure.run(folder, name)
    report.run(folder)


def _written_before(out: Path) -> set[str]:
    """The files that an earlier call wrote and nobody has changed."""
    try:
        files = dict(read_json(out / _WRITTEN)["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    present = [path for folder in ("", "tables", "figures") for path in (out / folder).glob("*")]
    named = {path.relative_to(out).as_posix(): path for path in present if path.is_file()}
    return {name for name in named.keys() & files if sha256(named[name]) == files[name]}


def _refuse_to_replace(out: Path, names: set[str]) -> None:
    if taken := sorted(name for name in names if (out / name).exists()):
        raise UserError(
            f"{out / taken[0]}: would be replaced, but is the input, has been edited, or is not "
            "from 'somabci stats'. Move it, or give --out another folder."
        )


def _deliver(made: Path, out: Path, ours: set[str]) -> None:
    paths = sorted(path for path in made.rglob("*") if path.is_file())
    files = {path.relative_to(made).as_posix(): sha256(path) for path in paths}
    same = {n for n in files if (out / n).is_file() and sha256(out / n) == files[n]}
    _refuse_to_replace(out, files.keys() - ours - same)
    for name in ours - same:
        (out / name).unlink()
    write_json(out / _WRITTEN, {"format": RESULTS_FORMAT, "files": files})
    for name in files.keys() - same:
        with atomic(out / name) as scratch:
            shutil.copyfile(made / name, scratch)
