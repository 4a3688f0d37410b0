"""What reruns is what changed, and a report describes what gave its numbers."""

import html
import shutil
import subprocess
import sys
from importlib.metadata import version

import pytest

from somabci.common.shipped import PACKAGE
from tests.support import REPOSITORY, WorkFolder, files_cohort, planted_run, write_fif

STUDY = {"arms": {"A": [{"cohort": "lab"}]}, "decoding": {"folds": 3, "repeats": 1}}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Its config is edited while it runs: after its start, and before any job has ended."""
    work = WorkFolder(tmp_path_factory.mktemp("finished"))
    for seed, subject in enumerate("ab"):
        write_fif(work.root / f"data/raw/lab/{subject}_1.fif", planted_run(seed, n_trials=12))
    work.cohort("lab", files_cohort())
    work.study(STUDY)
    command = [sys.executable, "-m", "somabci", "run"]
    with subprocess.Popen(command, cwd=work.root, stderr=subprocess.PIPE, text=True) as run:
        run.stderr.readline()
        work.study(STUDY | {"decoding": STUDY["decoding"] | {"window": [0.5, 2.5]}})
        work.cohort("lab", files_cohort(exclude=[{"subject": "b", "reason": "Fell asleep"}]))
        assert not (work.root / "results/study/study.json").exists()
        said = run.stderr.read()
    assert run.returncode == 0, said
    work.cohort("lab", files_cohort())
    work.study(STUDY)
    return work


@pytest.fixture
def copy(finished, tmp_path):
    return WorkFolder(shutil.copytree(finished.root, tmp_path / "work"))


def report(work):
    return html.unescape((work.root / "results/study/report.html").read_text(encoding="utf-8"))


def test_an_edit_during_a_run_does_not_reach_its_report(copy):
    assert "1 to 4 s" in report(copy)
    assert "0.5 to 2.5 s" not in report(copy) and "Fell asleep" not in report(copy)
    assert copy.results().table("sessions")["subject"].tolist() == ["a", "b"]
    assert not copy.pending()


@pytest.mark.parametrize(
    ("module", "line", "rules"),
    [
        ("decoding/lda.py", "# A comment.", set()),
        ("recordings/formats/xdf.py", "CHANGED = True", set()),
        ("recordings/formats/fif.py", "CHANGED = True", {"to_bids", "decode", "figure"}),
        ("decoding/lda.py", "CHANGED = True", {"decode", "figure"}),
        ("decoding/__init__.py", "CHANGED = True", {"decode", "figure"}),
        ("analyses/two_class/accuracy/figures.py", "CHANGED = True", {"figure"}),
    ],
)
def test_changed_code_reruns_what_uses_it(copy, tmp_path, module, line, rules):
    checkout = tmp_path / "checkout"
    shutil.copytree(PACKAGE, checkout / "src/somabci")
    for name in ("Snakefile", "workflow", "envs", "config"):
        (shutil.copytree if name.islower() else shutil.copy)(REPOSITORY / name, checkout / name)
    with (checkout / "src/somabci" / module).open("a") as source:
        source.write(f"{line}\n")
    pending = copy.pending(env={"PYTHONPATH": str(checkout / "src")})
    assert pending.keys() & {"to_bids", "decode", "figure"} == rules
    assert bool(pending) == bool(rules)


def with_version(folder, library, number):
    """An environment in which this library's record gives another version."""
    record = folder / f"{library}-{number}.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Name: {library}\nVersion: {number}\n")
    return {"PYTHONPATH": f"{folder}:{PACKAGE.parent}"}


@pytest.mark.parametrize(("library", "decodes"), [("numpy", 2), ("matplotlib", 0)])
def test_an_upgraded_library_reruns_what_uses_it(copy, tmp_path, library, decodes):
    pending = copy.pending(env=with_version(tmp_path, library, "99.0"))
    assert pending["decode"] == decodes and pending["figure"] > 0


def test_a_report_names_the_versions_that_gave_its_numbers(copy, tmp_path):
    only_the_report = ("--allowed-rules", "report", "--force", "results/study/report.html")
    copy.run(*only_the_report, env=with_version(tmp_path, "numpy", "99.0"))
    assert f"numpy {version('numpy')}," in report(copy) and "numpy 99" not in report(copy)


def test_planning_a_run_imports_no_slow_library(copy):
    said = copy.run("--dry-run", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    imported = {line.rpartition("|")[2].strip() for line in said.splitlines()}
    assert "somabci.analyses.registry" in imported
    assert not imported & {"scipy", "mne", "matplotlib"}  # Snakemake imports NumPy and pandas
