"""Numbers in the config that ask for unbounded work are refused while planning."""

import pytest

from somabci.common.errors import UserError
from somabci.decoding.filterbank import ringing_seconds
from somabci.study.simulation.oscillatory import CAPS
from tests.support import files_cohort, tiny_cohort

P300 = {
    "source": {"kind": "simulated", "paradigm": "p300", "subjects": ["a"]},
    "selections": {"stimuli": ["1", "2"], "cues": {"1": "11", "2": "12"}},
}
CROWD = [f"s{number}" for number in range(201)]


def plan(work, cohort, **study):
    work.cohort("lab", cohort)
    analysis = {"analysis": "p300"} if "selections" in cohort else {}
    work.study({"arms": {"A": [{"cohort": "lab"}]}} | analysis | study)
    return work.plan()


@pytest.mark.parametrize(
    ("cohort", "design", "message"),
    [
        (tiny_cohort("a"), {"pause": [1, 1e9]}, "simulated run would last"),
        (tiny_cohort("a"), {"trials_per_class": 5000}, "simulated run would last"),
        (tiny_cohort("a"), {"trials_per_class": 5000, "runs": 100, "sfreq": 512}, "session would"),
        (
            tiny_cohort(CROWD),
            {"trials_per_class": 1000, "sessions": 9, "sfreq": 150, "runs": 2},
            "cohort would",
        ),
        (tiny_cohort(CROWD), {"sessions": 100}, "20,100 sessions"),
        (P300, {"subjects": CROWD, "sessions": 100}, "20,100 sessions"),
        (P300, {"blocks": 200, "repetitions": 100, "interval": 5}, "simulated run would last"),
        (P300, {"blocks": 100, "repetitions": 100, "interval": 0.02}, "40,000 trials or stimuli"),
    ],
)
def test_a_simulation_that_is_too_large(work, cohort, design, message):
    with pytest.raises(UserError, match=rf"lab\.yaml: .*{message}.*over the limit"):
        plan(work, cohort | {"source": cohort["source"] | design})


def test_a_stand_in_is_limited_only_while_it_is_used(work):
    cohort = files_cohort(stand_in={"subjects": ["a"], "pause": [1, 1e9]})
    with pytest.raises(UserError, match="over the limit"):
        plan(work, cohort)
    work.write("data/raw/lab/a_1.fif", "")
    assert plan(work, cohort).data == "recorded"


def test_a_caps_name_ends_in_its_number_of_channels():
    assert all(name.endswith(f"-{len(channels)}") for name, channels in CAPS.items())


@pytest.mark.parametrize(
    ("cohort", "study", "message"),
    [
        (tiny_cohort("a"), {"decoding": {"bands": {"a": [1e-9, 4]}}}, "at least 0.01 Hz"),
        (tiny_cohort("a"), {"physiology": {"band": [8, 8.000001]}}, "at least 0.01 Hz"),
        (tiny_cohort("a"), {"decoding": {"window": [0, 1e308]}}, "3600 from the cue"),
        (tiny_cohort("a"), {"decoding": {"folds": 1000}}, "1,009,000 fits"),
        (tiny_cohort("a"), {"decoding": {"bands": {b: [8, 9] for b in CROWD}}}, "at most 100"),
        (tiny_cohort("a"), {"analysis": "multi-class", "physiology": {"curves": [0, 1e9]}}, "3600"),
        (tiny_cohort("a"), {"arms": {"A": [{"cohort": "lab", "baseline": [-1e9, 0]}]}}, "3600"),
        (P300, {"decoding": {"band": [1e-9, 30]}}, "0.001 Hz or more"),
        (P300, {"decoding": {"svm_cost": 1e12}}, "svm_cost"),
        (
            P300,
            {"decoding": {"decimation": [*range(1, 51)], "averaging": [*range(1, 51)]}},
            "2,500",
        ),
    ],
)
def test_settings_that_ask_for_too_much(work, cohort, study, message):
    with pytest.raises(UserError, match=message):
        plan(work, cohort, **study)


def test_a_band_that_ends_at_nyquist_needs_a_bounded_margin():
    assert ringing_seconds([(8, 63.9999999)], 4, 128) < 1000
