"""What reruns after a change, and what a simulated study says of itself."""

import shutil

import pytest

from somabci.shipped import PACKAGE
from tests.support import REPOSITORY, WorkFolder, tiny_cohort
from tests.workflow.validator import bids_errors

STUDY = {"arms": {"A $x": [{"cohort": "one"}], "B": [{"cohort": "two"}]}}


def configure(root):
    work = WorkFolder(root)
    work.cohort("one", tiny_cohort(["007", "NA", "a b"], population="lab"))
    work.cohort("two", tiny_cohort(["007", "NA", "a b"], population="lab"))
    work.study(STUDY)
    return work


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    work = configure(tmp_path_factory.mktemp("finished"))
    work.terminal = work.run("--cores", 8).stderr
    return work


@pytest.fixture
def copy(finished, tmp_path):
    shutil.copytree(finished.root, tmp_path, dirs_exist_ok=True)
    return WorkFolder(tmp_path)


def test_a_second_run_does_nothing(copy):
    assert not copy.pending()


def test_a_new_subject_reruns_its_own_jobs_and_the_summaries(copy):
    copy.cohort("two", tiny_cohort(["007", "NA", "a b", "new"], population="lab"))
    pending = copy.pending()
    assert [pending[rule] for rule in ("to_bids", "decode", "statistics", "report")] == [1] * 4


def test_changed_settings_rerun_decoding_but_not_conversion(copy):
    copy.study(STUDY | {"decoding": {"seed": 1}})
    pending = copy.pending()
    assert (pending["decode"], pending["to_bids"]) == (6, 0)


@pytest.mark.parametrize(
    ("module", "decodes"), [("decoding/lda.py", 6), ("figures/comparison.py", 0)]
)
def test_changed_code_reruns_what_uses_it(copy, tmp_path_factory, module, decodes):
    checkout = tmp_path_factory.mktemp("checkout")
    shutil.copytree(PACKAGE, checkout / "src/somabci")
    for name in ("Snakefile", "workflow", "envs"):
        (shutil.copytree if name.islower() else shutil.copy)(REPOSITORY / name, checkout / name)
    with (checkout / "src/somabci" / module).open("a") as source:
        source.write("CHANGED = True\n")
    pending = copy.pending(env={"PYTHONPATH": str(checkout / "src")})
    assert (pending["decode"], pending["to_bids"]) == (decodes, 0)
    assert pending["figure"] >= 1


def test_tables_do_not_depend_on_the_number_of_cores(finished, tmp_path):
    serial = configure(tmp_path)
    serial.run("--cores", 1, "--omit-from", "figure")
    assert serial.table_bytes() == finished.table_bytes()


def test_simulated_results_say_so_everywhere(finished):
    results = finished.root / "results/study"
    assert "SIMULATED" in finished.terminal
    for page in [*results.glob("figures/*.svg"), results / "report.html"]:
        assert "SIMULATED" in page.read_text(encoding="utf-8"), page
    for table in results.glob("*/*.tsv"):
        header, *rows = table.read_text(encoding="utf-8").splitlines()
        assert "data" in header.split("\t"), table
        assert all("simulated" in row.split("\t") for row in rows), table


def test_simulated_bids_is_valid_and_the_validator_can_fail(copy):
    dataset = copy.root / "data/bids/one"
    assert bids_errors(dataset) == []
    (dataset / "participants.tsv").write_text("participant_id\nsub-007\n")
    assert bids_errors(dataset)


def test_a_mistake_ends_without_a_traceback(work):
    work.study(STUDY)
    done = work.run(check=False)
    assert done.returncode == 1
    assert "one.yaml: not found" in done.stderr
    assert "Traceback" not in done.stderr
