import shutil
from dataclasses import replace

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from somabci.pipeline import precheck
from somabci.pipeline.precheck import find_problems
from tests.support import files_cohort, planted_run, write_fif

STUDY = {"arms": {"A": [{"cohort": "lab"}]}}


@pytest.fixture
def raw(work):
    work.cohort("lab", files_cohort())
    work.study(STUDY)
    write_fif(work.root / "data/raw/lab/good_1.fif", planted_run(0, n_trials=20))
    return work.root / "data/raw/lab"


def test_every_problem_is_listed_at_once_before_any_job(work, raw):
    (raw / "empty_1.fif").touch()
    write_fif(raw / "few_1.fif", planted_run(1, n_trials=6))
    write_fif(raw / "slow_1.fif", planted_run(2, n_trials=20, sfreq=50))
    run = planted_run(3, n_trials=20)
    renamed = tuple(replace(marker, name="other") for marker in run.markers)
    write_fif(raw / "unmarked_1.fif", replace(run, markers=renamed))
    shutil.copy(raw / "good_1.fif", raw / "twin_1.fif")
    done = work.run(check=False)
    assert done.returncode == 1
    lines = [line for line in done.stderr.splitlines() if line.startswith("- data/raw/lab/")]
    causes = {
        "empty_1": "empty",
        "few_1": "3 trials of class 'left' are too few for 10 folds",
        "slow_1": "Nyquist",
        "twin_1": "the same recording as data/raw/lab/good_1.fif",
        "unmarked_1": "'other' × 20",
    }
    for line, (file, cause) in zip(lines, causes.items(), strict=True):
        assert file in line and cause in line.partition(": ")[2]
    assert "exclude:" in done.stderr and "Traceback" not in done.stderr
    assert not (work.root / "data/bids").exists()


def test_the_same_signal_under_another_header_is_entered_twice(work, raw):
    run = planted_run(0, n_trials=20)
    write_fif(raw / "good_2.fif", replace(run, channels=tuple("abcdefgh")).pick(tuple("abcdefgh")))
    (raw / "good_2.fif").rename(raw / "other_1.fif")
    (problem,) = find_problems(work.plan(), {})
    assert "entered twice" in problem


def test_the_same_cues_with_another_signal_are_not(work, raw):
    first = planted_run(0, n_trials=20)
    write_fif(raw / "good_2.fif", replace(planted_run(1, n_trials=20), markers=first.markers))
    assert find_problems(work.plan(), {}) == []


def test_two_sets_may_share_a_class_and_its_runs(work, raw):
    for run, name in (("2", "feet"), ("3", "fists")):
        own = planted_run(int(run), n_trials=20)
        markers = tuple(replace(marker, name=name) for marker in own.markers)
        write_fif(raw / f"good_{run}.fif", replace(own, markers=markers))
    work.cohort("lab", files_cohort(events={name: name for name in ("left", "feet", "fists")}))
    sets = {name: [{"cohort": "lab", "classes": ["left", name]}] for name in ("feet", "fists")}
    work.study({"arms": sets})
    assert find_problems(work.plan(), {}) == []


def test_the_maps_bands_are_checked_too(work, raw):
    work.study(STUDY | {"physiology": {"band": [8, 90]}})
    assert "the maps reach 90 Hz" in find_problems(work.plan(), {})[0]


def test_a_sound_session_is_opened_again_only_after_a_change(work, raw, monkeypatch):
    sound, opened = {}, []
    find_problems(work.plan(), sound)
    original = precheck.open_run
    monkeypatch.setattr(precheck, "open_run", lambda *a: opened.append(a) or original(*a))
    assert (find_problems(work.plan(), sound), opened) == ([], [])
    work.study(STUDY | {"decoding": {"folds": 11}})
    assert "too few for 11 folds" in find_problems(work.plan(), sound)[0]
    work.study(STUDY)
    write_fif(raw / "good_1.fif", planted_run(0, n_trials=6))
    assert "too few for 10 folds" in find_problems(work.plan(), sound)[0]


def test_files_are_checked_with_one_thread_as_in_a_job(work, raw, monkeypatch):
    threads, open_run = set(), precheck.open_run

    def watched(*arguments):
        threads.update(library["num_threads"] for library in threadpool_info())
        return open_run(*arguments)

    monkeypatch.setattr(precheck, "open_run", watched)
    with threadpool_limits(2):
        assert not find_problems(work.plan(), {})
    assert threads == {1}
