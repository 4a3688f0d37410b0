"""MOABB's own downloader, under our rules, against a TLS server on loopback."""

import re
import shutil
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pytest

from somabci.common.errors import UserError
from tests.support import require

CONTENT = np.random.default_rng(0).bytes(300_000)
PART = 2**17


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server
        site.on_request()
        asked = re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
        resumes = asked and site.can_resume and self.headers["If-Range"] == site.tag
        start = int(asked[1]) if resumes else 0
        site.starts.append(start)
        if (body := site.content(self.path)) is None:
            return self.send_error(404)
        self.send_response(206 if resumes else 200)
        if resumes:
            self.send_header("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
        self.send_header("Content-Length", str(len(body) - start))
        self.send_header("ETag", site.tag)
        self.end_headers()
        return self.wfile.write(body[start : site.breaks_at])

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    require(shutil.which("openssl"), "openssl makes the test server's certificate")
    folder = tmp_path_factory.mktemp("tls")
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 "
        "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem"
    )
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder / "cert.pem", folder / "key.pem"


@pytest.fixture
def site(certificate, monkeypatch):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(*certificate)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate[0]))
    monkeypatch.setattr("time.sleep", lambda seconds: None)  # between the attempts
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        server.url = f"https://127.0.0.1:{server.server_port}"
        server.content, server.on_request = lambda path: CONTENT, lambda: None
        server.starts, server.tag, server.breaks_at, server.can_resume = [], '"1"', None, True
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def download(moabb, site, work):
    from somabci.study.sources.moabb.downloads import safe_downloads

    def by_moabb():
        with safe_downloads(Path("partial")):
            path = moabb.datasets.download.data_dl(f"{site.url}/s1.mat", "OWN", str(work.root))
        return Path(path).read_bytes()

    return by_moabb


def test_an_unknown_certificate_is_refused(download, site, monkeypatch):
    monkeypatch.delenv("REQUESTS_CA_BUNDLE")
    with pytest.raises(UserError, match=r"s1\.mat: the server's certificate cannot be verified"):
        download()
    assert site.starts == []


def test_a_loaders_own_request_is_verified_too(moabb, site, monkeypatch):
    import requests

    from somabci.study.sources.moabb.downloads import safe_downloads

    monkeypatch.delenv("REQUESTS_CA_BUNDLE")
    with pytest.raises(UserError, match="cannot be verified"), safe_downloads(Path("partial")):
        requests.get(site.url, verify=False)


def test_a_loaders_own_request_gets_the_whole_file_or_nothing(moabb, site):
    import requests

    from somabci.study.sources.moabb.downloads import safe_downloads

    with safe_downloads(Path("partial")):
        assert b"".join(requests.get(site.url, stream=True).iter_content(8192)) == CONTENT
    site.breaks_at = PART
    with pytest.raises(UserError, match="the download failed"), safe_downloads(Path("partial")):
        requests.get(site.url, stream=True)


@pytest.mark.parametrize(
    ("change", "start"),
    [({}, PART), ({"can_resume": False}, 0), ({"tag": '"2"', "content": lambda _: b"new"}, 0)],
)
def test_a_broken_download_resumes_only_the_same_file(download, site, work, change, start):
    site.breaks_at = PART
    with pytest.raises(UserError, match=r"the download failed.*Run again"):
        download()
    assert not list(work.root.rglob("s1.mat"))
    vars(site).update(change, breaks_at=None, starts=[])
    assert download() == site.content("")
    assert site.starts == [start]
    assert not list(Path("partial").iterdir())


@pytest.mark.parametrize(
    ("content", "message"), [(None, "404"), (b"\n<!DOCTYPE html><p>Log in", "sent a web page")]
)
def test_an_error_page_is_never_stored_as_the_file(download, site, work, content, message):
    site.content = lambda path: content
    with pytest.raises(UserError, match=message):
        download()
    assert not list(work.root.rglob("s1.mat"))
    assert len(site.starts) == 1


def test_the_licence_comes_first_and_afterwards_no_server_is_asked(
    moabb, shared, site, fetch, work, monkeypatch, capsys
):
    monkeypatch.setattr(moabb.datasets.physionet_mi, "BASE_URL", f"{site.url}/")
    site.content = lambda path: (shared / "data/eegmmidb" / path[1:]).read_bytes()
    said_before = []
    site.on_request = lambda: said_before.append(capsys.readouterr().err)
    source, events = {"dataset": "PhysionetMI", "subjects": [1]}, ("left_hand", "feet")
    assert len(fetch(source, events).sessions[0].runs) == len(site.starts) == 6
    assert "ODC-By-1.0" in said_before[0]
    assert len(list(work.root.glob("data/downloads/MNE-eegbci-data/S001/*.edf"))) == 6
    shutil.rmtree("data/downloads/moabb")
    assert len(fetch(source, events).sessions[0].runs) == len(site.starts) == 6
    assert not list(work.root.glob(".mne/*.json"))
