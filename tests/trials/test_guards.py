"""Each kind of spoiled trials, in each analysis, on continuous and on cut data."""

import json
from dataclasses import replace

import numpy as np
import pytest

import somabci
from somabci.analyses.cued.maps.session import measure_session
from somabci.analyses.cued.settings import Measures
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.analyses.two_class.controls.settings import Controls
from somabci.common.errors import UserError
from somabci.recordings.formats.cut_trials import end_to_end
from somabci.recordings.recording import Marker
from somabci.trials.design import class_blocks
from somabci.trials.finding import find_trials
from somabci.trials.guards import trial_cautions
from tests import support
from tests.recordings.writers import samples_of
from tests.trials.spoiling import (
    ANALYSES,
    CLASSES,
    COPIES,
    NO_EEG,
    SETTINGS,
    analysed,
    changed,
    cut,
    dropped_out,
    findings,
    resampled,
    session_of,
    stored_cut,
    with_channel,
)

CUED = ANALYSES[:2]


@pytest.fixture(params=[(name, is_cut) for name in ANALYSES for is_cut in (False, True)], ids=str)
def route(request):
    """The analysis's runs, and what analyses them."""
    analysis, is_cut = request.param
    return session_of(analysis), lambda runs: analysed(
        analysis, stored_cut(analysis, runs) if is_cut else runs
    )


def scores(result):
    keys = ("band_accuracy", "tasks")
    if "cells" in result:
        return result["cells"][0]["auc"], result["cells"][0]["curve"]
    return [result.get(key) for key in keys]


def noise(run, size):
    return np.random.default_rng(0).normal(0, size, run.n_samples)


def test_clean_runs_raise_no_alarm(route):
    runs, analyse = route
    quality = analyse(runs)["quality"]
    assert quality["cautions"] == quality["warnings"] == []


@pytest.mark.parametrize("kind", COPIES)
def test_a_run_beside_its_copy_is_refused(route, kind):
    runs, analyse = route
    copy = replace(COPIES[kind](runs[0]), name="copy.vhdr")
    with pytest.raises(UserError, match=r"copy\.vhdr: holds trials that 1\.edf holds too"):
        analyse([*runs[:2], copy])


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("is_cut", [False, True])
def test_copies_within_a_file_are_a_caution(analysis, is_cut):
    first, *others = session_of(analysis)
    parts = [first, COPIES["filtered"](first)]
    runs = [end_to_end(stored_cut(analysis, parts) if is_cut else parts), *others]
    result = analysed(analysis, runs)
    assert findings(result).keys() == {"copied_trials"}
    assert result["quality"]["cautions"][0]["percent"] == pytest.approx(50, abs=5)


@pytest.mark.parametrize("analysis", CUED)
@pytest.mark.parametrize(("seconds_apart", "percent"), [(0.25, 92), (1, 67), (2, 33), (3, 0)])
def test_sliding_windows_are_found_in_cut_data_in_any_order(analysis, seconds_apart, percent):
    run, rng = session_of(analysis)[0], np.random.default_rng(0)
    cues = rng.permutation(np.arange(24) * round(128 * seconds_apart)).tolist()
    windows = cut(run, 0, 4, list(map(Marker, cues, CLASSES[analysis] * 12)))
    result = analysed(analysis, [windows])
    assert result["quality"]["overlap"] == pytest.approx(percent, abs=3)
    assert findings(result).keys() == ({"overlap"} if percent else set())


# The stand-in's P300 channels are as unrelated as filtered noise, so that is tried on real EEG.
@pytest.mark.parametrize("kind", [kind for kind in NO_EEG if kind != "filtered noise"])
def test_runs_without_eeg_are_left_out_and_named(route, kind):
    runs, analyse = route
    result = analyse([runs[0], dropped_out(runs[1], kind), runs[2]])
    assert findings(result).keys() == {"no_eeg"} and "2.edf" in findings(result)["no_eeg"]
    assert scores(result) == scores(analyse([runs[0], runs[2]]))


def test_most_of_a_session_may_be_without_eeg(route):
    runs, analyse = route
    result = analyse([dropped_out(runs[0], "noise"), dropped_out(runs[1], "zeros"), runs[2]])
    assert scores(result) == scores(analyse(runs[2:]))


def test_a_run_with_another_gain_stays_with_a_caution(route):
    runs, analyse = route
    result = analyse([runs[0], changed(runs[1], lambda samples: samples / 5), runs[2]])
    assert result["quality"]["trials_used"] == analyse(runs)["quality"]["trials_used"]
    assert findings(result)["weak_trials"].startswith("2.edf: ")


def test_a_short_dropout_takes_only_its_trial():
    first, *others = session_of("two-class")
    cue = first.markers[3].sample
    result = analysed("two-class", [dropped_out(first, "held", cue + 300, cue + 360), *others])
    assert f"1 trial without EEG and left out, at {cue / 128:.1f} s." in findings(result)["no_eeg"]


def test_weak_eeg_beside_wild_trials_stays():
    *runs, wild = session_of("two-class")
    runs = [changed(run, lambda samples: samples / 6) for run in runs]
    result = analysed("two-class", [*runs, changed(wild, lambda samples: 500 * samples)])
    assert result["n_trials"] == 36
    assert "3.edf: 12 extreme trials" in result["quality"]["warnings"][0]


@pytest.mark.parametrize("analysis", ANALYSES)
def test_too_few_trials_with_eeg_and_a_session_of_noise(analysis):
    first, *others = session_of(analysis)
    empty = [dropped_out(run, "zeros") for run in others]
    with pytest.raises(UserError, match=r"1\.edf.*(no|without) EEG"):
        analysed(analysis, [dropped_out(first, "zeros", first.markers[3].sample), *empty])
    assert "only_noise" in findings(analysed(analysis, [dropped_out(first, "faint noise")]))


def test_the_maps_and_controls_leave_them_out_too():
    runs, classes = session_of("two-class"), CLASSES["two-class"]
    spoiled, rest = [dropped_out(runs[0], "noise"), *runs[1:]], runs[1:]
    keys = {"classes": classes, "tasks": [classes], "baseline": (-2, -1), "window": (1, 4)}
    bands = {"erd_bands": {"mu": (8, 13)}, "r2_bands": {"mu": (8, 13)}}
    measures = Measures(**keys, **bands, cycles=7, reject=False)
    maps = [measure_session(own, measures) for own in (spoiled, rest)]
    assert maps[0]["erd"] == maps[1]["erd"] and maps[0]["marked_bad"] == 12
    results = [decode_session(own, classes, SETTINGS, Controls()) for own in (spoiled, rest)]
    assert results[0]["controls"] == results[1]["controls"]
    with pytest.raises(UserError, match=r"1\.edf: every channel is flat"):
        measure_session([dropped_out(runs[0], "zeros")], measures)


@pytest.mark.parametrize(
    ("name", "n_runs", "guards"),
    [
        ("C3", 1, {"lost_channel"}),
        ("C4", 3, {"lost_channel"}),
        ("Cz", 1, {"failing_channel"}),
        ("Cz", 3, set()),
    ],
)
def test_dead_channels_are_named_run_by_run(route, name, n_runs, guards):
    runs, analyse = route
    dead = [with_channel(run, name, noise(run, 0.04)) for run in runs[:n_runs]]
    result = analyse([*dead, *runs[n_runs:]])
    files = "1.edf" + " and 2 more" * (n_runs > 1)
    assert result["quality"]["warnings"] == [f"{files}: {name} is dead."]
    assert findings(result).keys() - {"repaired_epochs"} == guards


def test_a_channel_that_fades_to_noise_is_dead_and_one_that_is_always_small_is_not():
    runs = [changed(run, lambda samples: 3 * samples) for run in session_of("two-class")]
    faded = [with_channel(run, "C3", noise(run, 1.5)) for run in runs]
    result = analysed("two-class", [faded[0], *runs[1:]])
    assert findings(result) == {"lost_channel": "1.edf: C3 is dead."}
    assert not findings(analysed("two-class", faded))


def test_c3_is_lost_where_nearly_all_channels_are_flat():
    only_cz = np.c_[[name == "Cz" for name in session_of("two-class")[0].channels]]
    runs = [changed(run, lambda samples: samples * only_cz) for run in session_of("two-class")]
    assert "C3, C4 are dead" in findings(analysed("two-class", runs))["lost_channel"]


@pytest.mark.parametrize("analysis", ANALYSES)
def test_c3_that_a_run_lacks_is_a_caution(analysis):
    first, *others = session_of(analysis)
    without = first.pick([name for name in first.channels if name != "C3"])
    assert (
        "1.edf: C3 is left out" in findings(analysed(analysis, [without, *others]))["lost_channel"]
    )
    never = [run.pick(without.channels) for run in (first, *others)]
    assert not findings(analysed(analysis, never))


def test_a_bridge_and_an_extreme_trial_are_named(route):
    (first, second, third), analyse = route
    cz = samples_of(first)[first.channels.index("Cz")]
    cue = second.markers[-1].sample
    wild = with_channel(second, "Cz", noise(second, 11_000), slice(cue + 64, cue + 200))
    result = analyse([with_channel(first, "Pz", cz + noise(first, 0.05)), wild, third])
    bridge, extreme = result["quality"]["warnings"]
    assert bridge == "1.edf: Cz, Pz are bridged: they hold the same signal."
    assert extreme.startswith("2.edf: ") and "Cz is up to" in extreme


def test_repairing_many_p300_epochs_is_a_caution():
    first, *others = session_of("p300")
    popping = with_channel(first, "P3", 20 * samples_of(first)[first.channels.index("P3"), ::-1])
    (found,) = analysed("p300", [popping, *others])["quality"]["cautions"]
    assert found["guard"] == "repaired_epochs" and 29 < found["percent"] < 45


def relabelled(run, names):
    pairs = zip(run.markers, names, strict=False)
    return replace(run, markers=tuple(replace(own, name=name) for own, name in pairs))


@pytest.mark.parametrize("analysis", CUED)
def test_classes_in_blocks_or_by_run(analysis):
    runs, classes = session_of(analysis), CLASSES[analysis]
    in_blocks = [relabelled(run, np.repeat(classes, 6).tolist()) for run in runs]
    assert "come in 6 blocks" in findings(analysed(analysis, in_blocks))["class_blocks"]
    by_run = [relabelled(run, [name] * 12) for run, name in zip(runs, classes, strict=False)]
    assert "No run holds both" in findings(analysed(analysis, by_run))["class_blocks"]


@pytest.mark.parametrize(("is_one_file", "unit"), [(False, "run"), (True, "third of the session")])
def test_classes_that_come_mostly_by_run(is_one_file, unit):
    orders = (["left"] * 12, ["left", "right"] * 6, ["right"] * 12)
    runs = list(map(relabelled, session_of("two-class"), orders))
    found = findings(analysed("two-class", [end_to_end(runs)] if is_one_file else runs))
    assert f"is 100 % in one {unit} and 0 % in another" in found["class_blocks"]


def test_a_random_order_is_rarely_taken_for_blocks():
    trials = find_trials(session_of("two-class"), CLASSES["two-class"], (1, 4))
    rng = np.random.default_rng(0)
    orders = (replace(trials, label=rng.permutation(trials.label)) for _ in range(1000))
    assert sum(class_blocks(own) is not None for own in orders) <= 5


def test_p300_epochs_that_are_sorted_by_class():
    runs = session_of("p300")
    stored = [cut(run, -0.2, 1, sorted(run.markers, key=lambda own: own.name)) for run in runs]
    assert findings(analysed("p300", stored)).keys() == {"class_blocks"}


def test_a_file_for_each_trial_is_no_block():
    run = session_of("two-class")[0]
    files = [replace(cut(run, 0, 4.5, [own]), name=str(own.sample)) for own in run.markers]
    assert not findings(analysed("two-class", files))


@pytest.mark.parametrize("analysis", CUED)
def test_unequal_classes_get_the_balanced_accuracy(analysis):
    from sklearn.metrics import balanced_accuracy_score

    names = ["left"] * 3 + list(CLASSES[analysis])
    result = analysed(analysis, [relabelled(run, names * 9) for run in session_of(analysis)])
    given = result["predictions"]
    balanced = 100 * balanced_accuracy_score(given["class"], given["predicted"])
    (line,) = trial_cautions({"it": result["quality"]})
    assert "unequal in it." in line and f"balanced accuracy is {balanced:.1f} %" in line


def test_cautions_reach_the_terminal_the_report_and_the_persons_page(work):
    runs = session_of("two-class")
    weak = with_channel(runs[1], "C3", noise(runs[1], 0.04))
    copy = resampled(COPIES["average reference"](COPIES["filtered"](runs[0])), 5, 4)
    people = {"first": runs[0], "copy": copy, "weak": weak, "clean": runs[2]}
    for name, run in people.items():
        path = support.write_fif(work.root / f"data/raw/lab/{name}_1.fif", run)
    work.cohort("lab", support.files_cohort())
    study = {
        "decoding": {"folds": 4, "repeats": 1, "nested_repeats": 1},
        "report": {"people": True},
    }
    work.study({"arms": {"A": [{"name": "lab", "cohort": "lab"}]}, **study})
    said = " ".join(work.run().stdout.split())
    table = work.results().table("cautions")
    rows = [["copy", "copied_session"], ["first", "copied_session"], ["weak", "lost_channel"]]
    assert sorted(table[["subject", "guard"]].to_numpy().tolist()) == rows
    claims = ("the same recording is used twice in subject", "brain area is lost in subject weak")
    assert all(claim in said for claim in claims) and "C3 is left out: it is over 40 times" in said
    folder = work.results().folder
    pages = ("report.html", "people/*copy*.html", "people/*weak*.html", "people/*clean*.html")
    texts = [next(folder.glob(page)).read_text("utf-8") for page in pages]
    found = [[claim in text for claim in claims] for text in texts]
    assert found == [[True, True], [True, False], [False, True], [False, False]]
    files = [path, path.with_name("weak_1.fif")]
    decoded = support.somabci("decode", *files, "--events", "left=left,right=right", "--json")
    assert "C3 is left out" in json.loads(decoded.stdout)["cautions"][-1]


@pytest.mark.parametrize(
    ("file", "settings", "n_trials", "said"),
    [
        ("mat-copied-trials/run.mat", {}, 60, "more than once"),
        ("fif-sliding-epochs/run-epo.fif", {}, 32, "share up to 92 %"),
        ("bv-zero-tail/run.vhdr", {}, 22, "8 trials without EEG"),
        ("mat-classes-in-blocks/run.mat", {}, 40, "come in 2 blocks"),
        ("bv-unequal-classes/run.vhdr", {}, 70, "balanced accuracy is"),
        ("fif-bridged/run_raw.fif", {"window": (0.5, 3), "folds": 5}, 20, "T8, P3, P4 are bridged"),
    ],
)
def test_reported_cases(shared, file, settings, n_trials, said):
    path = shared / "cases/recordings" / file
    result = somabci.decode(path, {"a": "1", "b": "2"}, verbose=False, **settings)
    assert result.n_trials == n_trials and said in str([result.cautions, result.warnings])
