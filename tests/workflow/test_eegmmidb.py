"""The whole workflow on real recordings, against an independent implementation."""

import json

import pytest

from tests.support import WorkFolder, read_tsv, somabci
from tests.workflow.validator import bids_errors


@pytest.fixture(scope="module")
def public(shared, tmp_path_factory):
    root = tmp_path_factory.mktemp("work") / "mon étude"
    somabci("init", root)
    work = WorkFolder(root)
    folder = str(shared / "data" / "eegmmidb")
    work.write("config/config.yaml", {"studies": ["eegmmidb"], "physionet_folder": folder})
    work.run("--cores", 8)
    return work


def differences(public, shared, table, column, *keys):
    expected = read_tsv(shared / "expected" / f"{table}.tsv")
    both = public.results("eegmmidb").table(table).merge(expected, on=["arm", "subject", *keys])
    assert len(both) == len(expected)
    return (both[f"{column}_x"] - both[f"{column}_y"]).abs()


def test_band_accuracies(public, shared):
    apart = differences(public, shared, "band_accuracy", "accuracy", "band")
    assert apart.max() <= 1
    assert apart.mean() <= 0.2


def test_nested_accuracies(public, shared):
    apart = differences(public, shared, "sessions", "nested_accuracy")
    assert apart.max() <= 2.3
    assert apart.mean() <= 0.5


def test_the_command_gives_the_workflows_numbers(public, shared):
    files = [shared / f"data/eegmmidb/S003/S003R{run}.edf" for run in ("04", "08", "12")]
    printed = json.loads(somabci("decode", *files, "--events", "left=T1,right=T2", "--json").stdout)
    own = "arm == 'imagined' and subject == '003'"
    bands = public.results("eegmmidb").table("band_accuracy").query(own)
    assert printed.pop("band_accuracy") == pytest.approx(
        bands.set_index("band")["accuracy"].to_dict()
    )
    session = public.results("eegmmidb").table("sessions").query(own).iloc[0]
    assert printed == pytest.approx(session[list(printed)].to_dict())


def test_bids_is_valid_and_a_parallel_run_loses_nobody(public):
    dataset = public.root / "data/bids/eegmmidb-imagined"
    assert bids_errors(dataset) == []
    listed = read_tsv(dataset / "participants.tsv")["participant_id"]
    assert listed.tolist() == [f"sub-00{number}" for number in range(1, 9)]


def test_recorded_results_do_not_say_simulated(public):
    figures = public.root / "results/eegmmidb/figures"
    assert "SIMULATED" not in (figures / "figure1.svg").read_text(encoding="utf-8")
    assert set(public.results("eegmmidb").table("sessions")["data"]) == {"recorded"}
