"""Only files that we wrote are removed."""

from pathlib import Path

import pytest

from somabci.common.checksums import Checksums
from somabci.common.errors import UserError
from somabci.pipeline.job import Job
from somabci.pipeline.pruning import prune, prune_links
from somabci.pipeline.steps import audit
from somabci.pipeline.stored_files import StoredFiles
from somabci.study.bids_dataset import prune_dataset
from tests.pipeline.damages import DAMAGES, contents
from tests.support import tiny_cohort

AUDIT_JOB = Job((Path("results/audit/index.html"),), {})

SESSION = Path("data/bids/lab/sub-9/ses-1")
RUN = "eeg/sub-9_ses-1_task-bci_run-01"


@pytest.fixture(autouse=True)
def _in_the_work_folder(work, monkeypatch):
    monkeypatch.chdir(work.root)


@pytest.fixture(params=["with checksums", "of the first release"])
def session(work, request):
    for name in (f"{RUN}_eeg.eeg", f"{RUN}_events.tsv", "sub-9_ses-1_scans.tsv"):
        work.write(SESSION / name, "ours")
    work.write(SESSION / f"{RUN}_eeg.json", '{"SomaBCI": {}}')
    if request.param == "with checksums":
        Checksums(SESSION).record()
    work.write(SESSION / ".DS_Store", "")
    return SESSION


@pytest.mark.parametrize("list_of_planned", [None, *DAMAGES])
def test_a_users_files_in_the_results_stay(work, list_of_planned):
    work.cohort("lab", tiny_cohort("1"))
    work.study({"arms": {"A": [{"cohort": "lab"}]}})
    gone = "sessions/lab/leftvsright/sub-9_ses-1"
    theirs = [f"{gone}_{end}" for end in ("notes.txt", "notes.json", "decoding copy.json")]
    theirs += ["tables/old.xlsx", "tables/mine.tsv", "figures/old.txt", "figures/old.svg.bak"]
    recorded = [f"{gone}_new.json", "tables/old.tsv", "tables/old.json", "figures/old.png"]
    for name in (*theirs, *recorded, f"{gone}_decoding.json"):
        work.write(f"results/study/{name}", "")
    listing = work.write("results/study/.planned.json", '["tables/old", "figures/old"]')
    for name in recorded if list_of_planned else recorded[:1]:
        Checksums(Path("results/study", name)).record()
    if list_of_planned:
        DAMAGES[list_of_planned](listing)
    prune(Path("results/study"), work.plan())
    assert set(contents(Path("results/study"), ".")) == {*theirs, ".planned.json"}


def test_a_users_file_among_the_links_stays(work):
    for name in ("sub-9_ses-1.json", "sub-9_ses-1 notes.json"):
        work.write(f"data/links/lab/{name}", "")
    prune_links("lab", set())
    assert list(contents(Path("data/links/lab"), ".")) == ["sub-9_ses-1 notes.json"]


def test_a_session_that_has_left_goes_whole(session):
    prune_dataset(Path("data/bids/lab"), [])
    assert not session.parent.exists()


@pytest.mark.parametrize("name", ["notes.txt", f"{RUN}_events copy.tsv", "photos/cap.jpg"])
def test_a_users_file_in_a_session_is_kept_or_named(work, session, name):
    StoredFiles().must_be_made_again([session], may_write=False)
    work.write(session / name, "theirs")
    with pytest.raises(UserError, match=f"{name}: lies in {session}"):
        StoredFiles().must_be_made_again([session], may_write=False)
    prune_dataset(Path("data/bids/lab"), [])
    assert contents(session, ".") == {name: b"theirs"}


def test_a_users_own_session_in_our_data_set_stays(work):
    path = work.write(SESSION / f"{RUN}_eeg.eeg", "theirs")
    prune_dataset(Path("data/bids/lab"), [])
    assert path.exists()


def test_the_audit_replaces_its_own_figures_and_keeps_a_users(work, monkeypatch):
    def write(folder, figure):
        for name in ("index.html", f"figures/{figure}.png"):
            work.write(f"{folder}/{name}", figure)

    monkeypatch.setattr(audit, "write_audit", write)
    audit.deliver_audit(AUDIT_JOB, "paper.first")
    work.write("results/audit/figures/mine.png", "")
    written = audit.deliver_audit(AUDIT_JOB, "paper.second")
    ours = {"audit/.planned.json", "audit/index.html", "audit/figures/paper.second.png"}
    assert set(written) == {Path("results", name) for name in ours}
    assert set(contents(Path("results"), ".")) == ours | {"audit/figures/mine.png"}
