"""PhysioNet's set through MNE, from a server on loopback."""

import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from somabci.common.errors import UserError
from somabci.pipeline.steps import download_physionet


@pytest.fixture
def server(shared, tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    folder = site / "files/eegmmidb/1.0.0/S001"
    folder.mkdir(parents=True)
    shutil.copyfile(shared / "data/eegmmidb/S001/S001R04.edf", folder / "S001R04.edf")
    (folder / "S001R08.edf").write_bytes(b"not what the checksum says")
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever).start()
        yield f"http://127.0.0.1:{running.server_port}/files/eegmmidb/1.0.0/"
        running.shutdown()


def test_missing_files_are_downloaded_and_converted(work, server):
    work.write("config/config.yaml", {"studies": ["study"], "physionet_url": server})
    source = {"kind": "physionet", "runs": [4], "subjects": [1]}
    work.cohort("public", {"source": source, "events": {"left": "T1", "right": "T2"}})
    work.study({"arms": {"imagined": [{"cohort": "public"}]}, "decoding": {"folds": 5}})
    work.run("--until", "to_bids", env={"NO_PROXY": "127.0.0.1"})
    (events,) = work.root.glob("data/bids/public/sub-001/ses-1/eeg/*_events.tsv")
    assert events.read_text().count("left") + events.read_text().count("right") == 15


def test_a_file_with_the_wrong_checksum_is_refused(tmp_path, server, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(UserError, match=r"S001R08\.edf: the download .* failed .*hash"):
        download_physionet.run("001", "08", server)
    assert not list(tmp_path.rglob("*.edf"))
