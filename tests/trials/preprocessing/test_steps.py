"""Each step against the same step done by hand in MNE, on real EEG."""

from dataclasses import replace

import mne
import numpy as np
import pandas as pd
import pytest

import somabci
from somabci.common.errors import UserError
from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import read_recording
from somabci.trials.finding import NO_EEG, REJECTED, find_trials
from somabci.trials.preprocessing.settings import Preprocess
from somabci.trials.preprocessing.steps import preprocessed, preprocessed_headers
from somabci.trials.samples import windows
from tests.support import as_recording, planted_run
from tests.trials.spoiling import analysed, findings, session_of

EVENTS = {"left": ["T1"], "right": ["T2"]}
CLASSES, WINDOW = list(EVENTS), (1.0, 4.0)


@pytest.fixture(autouse=True)
def _quiet():
    with mne.use_log_level("error"):
        yield


def files(shared, subject="001"):
    return [shared / f"data/eegmmidb/S{subject}/S{subject}R{run:02}.edf" for run in (4, 8, 12)]


@pytest.fixture(scope="module")
def runs(shared):
    opened = [name_events(read_recording(path), EVENTS) for path in files(shared)]
    return [with_samples(run, samples(run)) for run in opened]


def samples(run):
    return np.array(run.read(0, run.n_samples), float)


def with_samples(run, values, **changes):
    return replace(run, read=lambda start, stop: values[:, start:stop], **changes)


def by_hand(run):
    info = mne.create_info(list(run.channels), run.sfreq, list(run.kinds))
    raw = mne.io.RawArray(samples(run) * 1e-6, info)
    return raw.set_montage("colin27_1005").set_eeg_reference([])


def cleaned(runs, **steps):
    return preprocessed(runs, Preprocess(**steps), CLASSES, WINDOW)


def assert_same(run, raw, scale=1e6):
    names = run.channels_of("eeg")
    np.testing.assert_allclose(samples(run.pick(names)), raw.get_data(names) * scale, atol=1e-5)


def with_eyes(run, seed, follows_labels=False):
    """An eye signal in a new EOG channel, and in the EEG most at the forehead."""
    rng = np.random.default_rng(seed)
    eye = 20 * mne.filter.filter_data(rng.laplace(size=run.n_samples), run.sfreq, 1, 25)
    for marker in run.markers if follows_labels else ():
        eye[marker.sample : marker.sample + round(4 * run.sfreq)] *= 4 ** (marker.name == "left")
    forward = np.array([channel["loc"][1] for channel in by_hand(run).info["chs"]])
    values = np.vstack([samples(run) + np.outer(np.exp(20 * (forward - forward.max())), eye), eye])
    kinds = {"channels": (*run.channels, "VEOG"), "kinds": (*run.kinds, "eog"), "passbands": ()}
    return with_samples(run, values, **kinds)


@pytest.mark.parametrize("reference", ["average", ["T9", "T10"], "cz"])
def test_a_reference_is_mnes(runs, reference):
    (run,), _ = cleaned(runs[:1], reference=reference)
    assert_same(run, by_hand(runs[0]).set_eeg_reference("Cz" if reference == "cz" else reference))
    assert len(run.channels) == 64 - (reference == "cz")


def test_the_laplacian_is_mnes(runs):
    (run,), _ = cleaned(runs[:1], reference="Laplacian")
    density = mne.preprocessing.compute_current_source_density(by_hand(runs[0]))
    assert_same(run, density, scale=1e6 * 0.03**2)


@pytest.mark.parametrize("fault", ["marked", "zero", "nan", "noisy", "absent"])
def test_a_bad_channel_is_interpolated_in_its_own_run(runs, fault):
    first, row = runs[0], runs[0].channels.index("C3")
    values = samples(first)
    noise = 500 * np.random.default_rng(0).standard_normal(first.n_samples)
    values[row] = {"nan": np.nan, "noisy": noise}.get(fault, 0)
    spoiled = with_samples(first, values)
    if fault == "marked":
        spoiled = replace(first, kinds=tuple("bad" if n == "C3" else "eeg" for n in first.channels))
    if fault == "absent":
        spoiled = first.pick([name for name in first.channels if name != "C3"])
    (mended, other), changes = cleaned([spoiled, runs[1]], interpolate=True)
    raw = by_hand(first)
    raw.info["bads"] = ["C3"]
    assert_same(mended, raw.interpolate_bads())
    assert_same(other, by_hand(runs[1]))
    assert changes.interpolated == {first.name: ["C3"]} and len(mended.channels) == 64


def test_regression_on_the_eog_is_mnes(runs):
    session = [with_eyes(run, seed) for seed, run in enumerate(runs[:2])]
    passed = [by_hand(run).filter(1, None, picks="all", method="iir") for run in session]
    model = mne.preprocessing.EOGRegression(picks="eeg").fit(mne.concatenate_raws(passed))
    for run, before in zip(cleaned(session, eog="VEOG")[0], session, strict=True):
        assert_same(run, model.apply(by_hand(before)))


def test_ica_is_mnes_and_takes_out_the_eyes(runs):
    before = with_eyes(runs[0], 0)
    (run,), changes = cleaned([before], ica=True)
    passed = by_hand(before).filter(1, None, picks="all", method="iir")
    ica = mne.preprocessing.ICA(20, max_iter=200, rng=0).fit(passed, picks="all")
    ica.exclude = np.flatnonzero(abs(ica.score_sources(passed, "VEOG")) >= 0.5).tolist()
    names = run.channels_of("eeg")
    expected = ica.apply(by_hand(before)).get_data(names) * 1e6
    np.testing.assert_allclose(samples(run.pick(names)), expected, atol=0.01)
    assert (changes.eye_components, changes.eye_channels) == (len(ica.exclude), ["VEOG"])
    likeness = [abs(np.corrcoef(samples(own.pick(["Fpz", "VEOG"])))[0, 1]) for own in (before, run)]
    assert likeness[1] < likeness[0] / 3


def test_rejection_is_mnes(runs):
    (run,), changes = cleaned(runs[:1], reject=500)
    events = np.array([(marker.sample, 0, 1) for marker in runs[0].markers])
    keys = {"tmin": 1, "tmax": 4 - 1 / 160, "baseline": None, "reject": {"eeg": 500e-6}}
    kept = mne.Epochs(by_hand(runs[0]), events, **keys).drop_bad().events[:, 0]
    assert find_trials([run], CLASSES, WINDOW).usable().cue.tolist() == kept.tolist()
    assert 0 < changes.rejected == 15 - len(kept)


def test_an_automatic_limit_finds_an_artefact_and_nothing_else():
    run = planted_run()
    values = samples(run)
    values[3, run.markers[7].sample + 200] += 2000
    (spoiled, _), changes = cleaned([with_samples(run, values), planted_run(1)], reject="auto")
    assert [n for n, marker in enumerate(spoiled.markers) if marker.fault == REJECTED] == [7]
    assert (changes.rejected, changes.trials) == (1, 80)


def test_no_step_sees_a_label(runs):
    steps = {"interpolate": True, "eog": "Fpz", "reference": "average", "reject": "auto"}
    one_class = replace(runs[0], markers=tuple(replace(m, name="left") for m in runs[0].markers))
    (first,), (second,) = (cleaned([run], **steps)[0] for run in (runs[0], one_class))
    np.testing.assert_array_equal(samples(first), samples(second))
    assert [m.fault for m in first.markers] == [m.fault for m in second.markers]


def test_cleaning_hides_no_dead_channel_and_no_trial_without_eeg(runs):
    run = with_eyes(runs[0], 0)
    values = samples(run)
    values[run.channels.index("C3")] = 0
    values[:64, run.markers[-1].sample :] = 0
    (mended,), _ = cleaned([with_samples(run, values)], eog="VEOG", reference="average")
    assert not samples(mended.pick(["C3"])).any()
    assert find_trials([mended], CLASSES, WINDOW).usable().left_out[NO_EEG] == 1


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ({"eog": "EXG1"}, "no usable channel 'EXG1'.*reading.eog"),
        ({"reference": "M1"}, "no usable channel 'M1' for 'preprocess.reference'"),
        ({"reference": "laplacian"}, "the Laplacian needs 8 channels"),
        ({"ica": True}, "no channel on the forehead"),
    ],
)
def test_the_headers_show_what_cannot_be_done(steps, message):
    run = as_recording(np.zeros((8, 100)), 100.0)
    with pytest.raises(UserError, match=f"test.edf: .*{message}"):
        preprocessed_headers([run], Preprocess(**steps))


def test_a_limit_that_leaves_nothing_says_so():
    with pytest.raises(UserError, match="all 40 trials are over the limit of 5 µV"):
        cleaned([planted_run()], reject=5)


@pytest.mark.parametrize("subject", ["001", "004"])
def test_channels_are_chosen_after_the_reference(shared, subject):
    table = pd.read_csv(shared / "expected/referenced.tsv", sep="\t", dtype={"subject": str})
    expected = table[table["subject"] == subject].set_index("band")["accuracy"].to_dict()
    keys = {"channels": "three", "preprocess": {"reference": "average"}, "verbose": False}
    found = somabci.decode(files(shared, subject), EVENTS, **keys)
    assert found.band_accuracy == pytest.approx(expected, abs=100 / 45)


def as_mne(run):
    notes = [(m.sample / run.sfreq, 0, m.name) for m in run.markers]
    return by_hand(run).set_annotations(mne.Annotations(*zip(*notes, strict=True)))


@pytest.mark.parametrize("steps", [{"eog": "VEOG"}, {"ica": True}])
def test_eyes_that_follow_random_labels_decode_until_they_are_taken_out(runs, steps):
    rng, session = np.random.default_rng(1), []
    for seed, run in enumerate(runs):
        names = rng.permutation([marker.name for marker in run.markers]).tolist()
        markers = tuple(replace(m, name=n) for m, n in zip(run.markers, names, strict=True))
        session.append(as_mne(with_eyes(replace(run, markers=markers), seed, True)))
    keys = {"bands": {"wide": (8, 26)}, "repeats": 2, "verbose": False}
    assert somabci.decode(session, CLASSES, **keys).accuracy > 90
    found = somabci.decode(session, CLASSES, preprocess=steps, **keys)
    assert found.accuracy < found.chance
    assert any("using the eyes" in caution for caution in found.cautions)


@pytest.mark.parametrize(
    "steps", [{"reference": "average"}, {"reference": "laplacian"}, {"eog": ["Fp1"]}], ids=str
)
def test_no_step_hides_a_failing_channel_or_an_amplifiers_noise(runs, steps):
    first, second, third = (run.pick(run.channels[:24]) for run in runs)
    failing, noise = samples(first), samples(second)
    failing[first.channels.index("C3"), -6000:] = 0
    noise[:, -10000:] = np.random.default_rng(0).normal(0, 4, (24, 10000))
    spoiled = [with_samples(first, failing), with_samples(second, noise), third]
    plain, after = (
        findings(analysed("two-class", own)) for own in (spoiled, cleaned(spoiled, **steps)[0])
    )
    assert after == plain and plain.keys() == {"lost_channel", "no_eeg"}


def test_a_channel_that_fails_within_a_run_is_interpolated_and_is_no_reference(runs):
    failing = samples(runs[1])
    failing[runs[1].channels.index("Cz"), -6000:] = 0
    spoiled = [runs[0], with_samples(runs[1], failing)]
    assert cleaned(spoiled, interpolate=True)[1].interpolated == {runs[1].name: ["Cz"]}
    with pytest.raises(UserError, match=r"R08\.edf: Cz is dead, so it cannot be the reference"):
        cleaned(spoiled, reference="Cz")


def test_the_eye_channels_cannot_be_all_the_eeg(runs):
    two = [run.pick(["Fp1", "Fp2"]) for run in runs]
    with pytest.raises(UserError, match=r"R04\.edf: 'preprocess\.eog' names every EEG channel"):
        cleaned(two, eog=["Fp1", "Fp2"])


@pytest.mark.parametrize("steps", [{"reference": "Fp1"}, {"eog": ["Fp1"]}], ids=str)
def test_a_named_channel_that_is_marked_bad_is_not_called_misspelt(runs, steps):
    kinds = tuple("bad" if name == "Fp1" else "eeg" for name in runs[1].channels)
    spoiled = [runs[0], replace(runs[1], kinds=kinds)]
    with pytest.raises(UserError, match=r"'Fp1' .* It is bad or missing in a run"):
        cleaned(spoiled, **steps)
    mended, changes = cleaned(spoiled, interpolate=True, **steps)
    assert changes.interpolated == {runs[1].name: ["Fp1"]}
    assert "another order" not in str([run.warnings for run in mended])


def test_a_limit_that_leaves_no_p300_block_is_named_as_the_cause():
    runs, cues, window = session_of("p300"), ("target", "nontarget"), (-0.1, 0.8)
    ranges = [np.ptp(own, axis=1).max() for own in windows(find_trials(runs, cues, window))]
    limited = preprocessed(runs, Preprocess(reject=sorted(ranges)[2]), cues, window)[0]
    with pytest.raises(UserError, match=r"1\.edf: .* is left\. Raise 'preprocess\.reject'"):
        analysed("p300", limited)
