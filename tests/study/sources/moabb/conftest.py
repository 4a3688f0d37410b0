import socket
from importlib.util import find_spec
from pathlib import Path

import pytest

from somabci.analyses.registry import MODELS
from somabci.pipeline.fetching_planner import FetchingPlanner
from somabci.study.main_config import Settings
from tests.support import require


@pytest.fixture(autouse=True)
def loopback_only(work, monkeypatch):
    """In a work folder, with no setting of this machine's and no way to another host."""
    look_up = socket.getaddrinfo

    def only_loopback(host, *arguments, **options):
        if host != "127.0.0.1":
            pytest.fail(f"it would contact {host}")
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("_MNE_FAKE_HOME_DIR", str(work.root))
    for name in ("MNE_DATA", "MOABB_DOWNLOAD_PROVIDER", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(work.root)


@pytest.fixture
def moabb():
    require(find_spec("moabb"), "the extra somabci[moabb] is not installed")
    import moabb.datasets

    return moabb


@pytest.fixture
def fetch(work):
    """Write the cohort `public`, and plan it as a run does."""

    def sessions(source, events=("left_hand", "right_hand"), may_write=True, **keys):
        source = {"kind": "moabb", **source}
        work.cohort("public", {"source": source, "events": {e: e for e in events}, **keys})
        return FetchingPlanner(Path(), Settings(), MODELS, lambda: may_write).cohort("public")

    return sessions


@pytest.fixture
def own_dataset(moabb, monkeypatch):
    """Register the data set `Own`, whose sessions come from `load(subject)`."""

    def register(load, interval=(0, 3), subjects=(1, 2)):
        class Own(moabb.datasets.base.BaseDataset):
            def __init__(self):
                events = {"left_hand": 1, "right_hand": 2, "feet": 3}
                super().__init__(list(subjects), 1, events, "Own", list(interval), "imagery")

            def _get_single_subject_data(self, subject):
                return load(subject)

            def data_path(self, subject):
                raise NotImplementedError

        others = [kind for kind in moabb.datasets.utils.dataset_list if kind.__name__ != "Own"]
        monkeypatch.setattr(moabb.datasets.utils, "dataset_list", [*others, Own])
        return {"dataset": "Own"}

    return register
