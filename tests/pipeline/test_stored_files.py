"""Checksums of stored files, and headlines that are no longer current."""

import json
import shutil
from pathlib import Path

import pytest

from somabci.common import checksums
from somabci.common.checksums import Checksums
from somabci.pipeline.headlines import study_headlines, withdraw_headlines_that_rest_on
from somabci.pipeline.steps.index import index_page
from somabci.pipeline.stored_files import StoredFiles, are_tables_whole
from somabci.pipeline.terminal import say_headlines
from somabci.report.page import render_page
from tests.pipeline.damages import DAMAGES, contents

TABLE = Path("results/a/tables/t.tsv")


@pytest.fixture
def store(work, monkeypatch):
    monkeypatch.chdir(work.root)

    def write(name, text="subject\n1\n"):
        work.write(name, text)
        Checksums(Path(name)).record()
        return Path(name)

    return write


def is_made_again(output, may_write=True):
    return StoredFiles().must_be_made_again([output], may_write)


def test_a_whole_file_is_read_once_after_a_copy_and_then_never(store, monkeypatch):
    store(TABLE)
    read, original = [], checksums.sha256
    monkeypatch.setattr(checksums, "sha256", lambda path: read.append(path) or original(path))
    assert not is_made_again(TABLE) and read == []
    Path(shutil.copy(TABLE, "copy")).replace(TABLE)
    before = contents(Path(), ".snakemake")
    assert not is_made_again(TABLE, may_write=False)
    assert contents(Path(), ".snakemake") == before
    assert not is_made_again(TABLE) and not is_made_again(TABLE)
    assert read == [TABLE, TABLE]


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_file_whose_checksum_is_damaged_is_not_trusted(store, damage):
    store(TABLE)
    (record,) = Path(".snakemake").rglob("*.json")
    DAMAGES[damage](record)
    assert is_made_again(TABLE)


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_link_is_named(store, damage, capsys):
    link = store("data/links/lab/sub-1_ses-1.json", '{"runs": []}')
    DAMAGES[damage](link)
    assert is_made_again(link)
    assert capsys.readouterr().err.startswith(f"{link}: ")


def test_a_download_is_fetched_again_only_if_it_has_changed(store, work):
    assert not is_made_again(work.write("data/downloads/theirs.edf", "").relative_to(work.root))
    path = store("data/downloads/S001R04.edf")
    DAMAGES["cut"](path)
    assert is_made_again(path)
    path.unlink()
    assert not is_made_again(path)


def test_another_studys_damaged_table_is_not_used(store, capsys):
    store(TABLE)
    assert are_tables_whole(Path("results/a"))
    DAMAGES["changed"](TABLE)
    assert not are_tables_whole(Path("results/a"))
    assert str(TABLE) in capsys.readouterr().err


@pytest.fixture
def reported(store):
    for study, subject in (("a", 1), ("b", 2)):
        headline = {
            "title": study,
            "data": "recorded",
            "opening": [],
            "headline": [f"{study}: 9 %"],
        }
        store(f"results/{study}/headline.json", json.dumps(headline))
        store(f"results/{study}/report.html", "<html></html>\n")
        store(f"results/{study}/study.json")
        store(f"config/studies/{study}.yaml")
        store(f"results/{study}/sessions/lab/x/sub-{subject}_ses-1_decoding.json")
    store("results/not-a-study/study.json")
    return store("results/index.html")


def shown(capsys):
    """The studies whose headline the terminal and a new index give."""
    say_headlines("ab")
    places = (
        capsys.readouterr().out,
        render_page(index_page(study_headlines(), [], False), Path()),
    )
    terminal, index = ([study for study in "ab" if f"{study}: 9 %" in text] for text in places)
    assert terminal == index and "not-a-study" not in places[1]
    assert all(f"somabci run {study}" in places[1] for study in set("ab") - set(index))
    return index


@pytest.mark.parametrize(
    ("output", "current"),
    [
        (TABLE, ["b"]),
        ("data/bids/lab/sub-2/ses-1", ["a"]),
        ("data/links/lab/sub-2_ses-1.json", ["a"]),
        ("data/bids/lab/sub-3/ses-1", ["a", "b"]),
        ("data/bids/lab/participants.tsv", ["a", "b"]),
        ("results/audit/index.html", ["a", "b"]),
    ],
)
def test_a_step_withdraws_the_headlines_that_rest_on_it(reported, capsys, output, current):
    withdraw_headlines_that_rest_on(Path(output))
    assert shown(capsys) == current
    assert reported.exists() == (len(current) == 2)


@pytest.mark.parametrize("name", ["report.html", "headline.json"])
@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_report_is_not_announced(reported, capsys, name, damage):
    DAMAGES[damage](Path("results/a", name))
    assert shown(capsys) == ["b"]
    if damage != "changed":  # which needs a checksum, and the first release has none
        shutil.rmtree(".snakemake")
        assert shown(capsys) == ["b"]
