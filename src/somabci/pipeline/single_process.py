"""A study's results in any folder, made in this process and without Snakemake."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from somabci.analyses.registry import figures_of
from somabci.common.errors import UserError
from somabci.common.storage import atomic, read_json, sha256, write_json
from somabci.common.versions import installed
from somabci.study.plan import PLAN_FILE, RESULTS_FORMAT, Plan, versions_file, write_plan
from somabci.study.results import Results

_FOLDERS = ("", "tables", "figures", "versions/tables")
_LIBRARIES = ("numpy", "scipy", "pandas", "pingouin", "statsmodels", "matplotlib")
_WRITTEN = ".somabci-stats.json"  # what an earlier call wrote, and so may be replaced


def make_results(
    plan: Plan,
    write_tables: Callable[[Results], None],
    out: Path,
    *inputs: Path,
    tables_only: bool = False,
) -> None:
    """Nothing reaches `out` until all is made, and no file there that is not ours is touched."""
    if out.exists() and not out.is_dir():
        raise UserError(f"{out}: is a file. Give --out a folder.")
    ours = {name for name in _written_before(out) if not any(map((out / name).samefile, inputs))}
    _refuse_to_replace(out, ({PLAN_FILE} if tables_only else {PLAN_FILE, "report.html"}) - ours)
    with tempfile.TemporaryDirectory() as scratch:
        results = Results(Path(scratch), plan)
        write_plan(results.folder, plan)
        write_tables(results)
        _record_versions(results)
        if not tables_only:
            _draw_and_report(results)
        _deliver(results.folder, out, ours)


def _record_versions(results: Results) -> None:
    """One process makes everything, so the record of one table stands for all."""
    record = versions_file(results.folder, results.table_path("sessions"))
    write_json(record, installed(_LIBRARIES))


def _draw_and_report(results: Results) -> None:
    from somabci.pipeline.steps import figures, pages  # slow imports

    for name in figures_of(results.plan):
        figures.draw_figure(results, name)
    pages.write_report(results)


def _written_before(out: Path) -> set[str]:
    """The files that an earlier call wrote and nobody has changed."""
    try:
        files = dict(read_json(out / _WRITTEN)["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    present = [path for folder in _FOLDERS for path in (out / folder).glob("*")]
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
