"""PhysioNet's set from a server on loopback."""

import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from mne.datasets.eegbci.eegbci import EEGMI_URL

from somabci.common.errors import UserError
from somabci.pipeline.steps import download
from somabci.study.main_config import Settings


@pytest.fixture
def server(shared, tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    folder = site / "eegmmidb/1.0.0/S001"  # as on the mirror, with no /files/
    folder.mkdir(parents=True)
    shutil.copyfile(shared / "data/eegmmidb/S001/S001R04.edf", folder / "S001R04.edf")
    (folder / "S001R08.edf").write_bytes(b"not what the checksum says")
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever).start()
        yield f"http://127.0.0.1:{running.server_port}/eegmmidb/1.0.0"
        running.shutdown()


def test_missing_files_are_downloaded_and_converted(work, server):
    work.write("config/config.yaml", {"studies": ["study"], "physionet_url": server})
    source = {"kind": "physionet", "runs": [4], "subjects": [1]}
    work.cohort("public", {"source": source, "events": {"left": "T1", "right": "T2"}})
    work.study({"arms": {"imagined": [{"cohort": "public"}]}, "decoding": {"folds": 5}})
    work.run("--until", "to_bids", env={"NO_PROXY": "127.0.0.1"})
    (events,) = work.root.glob("data/bids/public/sub-001/ses-1/eeg/*_events.tsv")
    assert events.read_text().count("left") + events.read_text().count("right") == 15


@pytest.mark.parametrize(
    ("written", "address"),
    [
        ("s3://physionet-open/eegmmidb/1.0.0/", download.MIRROR),
        (download.MIRROR.rstrip("/"), download.MIRROR),
        ("https://physionet.org/content/eegmmidb/1.0.0/", EEGMI_URL),
        (Settings().physionet_url, EEGMI_URL),
    ],
)
def test_each_address_on_the_sets_page_leads_to_its_files(written, address):
    assert download.files_address(written) == address


@pytest.mark.parametrize("below", ["", "files", "physionet.org/files/eegmmidb/1.0.0"])
def test_a_local_copy_is_found_as_wget_or_the_zip_file_leaves_it(work, below):
    path = work.write(Path("copy", below, "S002/S002R04.edf"), "")
    source = {"kind": "physionet", "runs": [4], "folder": "copy"}
    work.cohort("public", {"source": source, "events": {"left": "T1", "right": "T2"}})
    work.study({"arms": {"imagined": [{"cohort": "public"}]}})
    ((run,),) = (session.runs for session in work.plan().sets[0].sessions)
    assert run.path == str(path)


def test_a_file_with_the_wrong_checksum_is_refused(tmp_path, server, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("time.sleep", lambda seconds: None)  # between the attempts
    with pytest.raises(UserError, match=r"S001R08\.edf: the download .* failed .*hash"):
        download.download_physionet(None, "001", "08", server)
    assert not list(tmp_path.rglob("*.edf"))
