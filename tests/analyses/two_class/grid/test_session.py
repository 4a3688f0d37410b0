from dataclasses import replace

import pandas as pd
import pytest

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.registry import MODELS
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.analyses.two_class.grid.session import decode_grid
from somabci.analyses.two_class.grid.settings import SETTINGS, Sensitivity
from somabci.common.errors import UserError
from tests.analyses.two_class.public_session import imagined_runs, trials_apart
from tests.support import planted_run

CLASSES = ("left", "right")
STANDARD = Sensitivity.model_validate("standard")
QUICK = {"bands": {"beta": (13, 26), "alpha_beta": (8, 26)}, "folds": 4, "repeats": 2}


def grid_of(runs, grid, **settings):
    return pd.DataFrame(decode_grid(runs, CLASSES, Decoding(**settings), grid))


@pytest.mark.parametrize("subject", ["001", "002"])
def test_real_eeg_gives_what_an_independent_implementation_gives(shared, subject):
    rows = grid_of(imagined_runs(shared, subject), STANDARD)
    assert len(rows) == 108
    assert trials_apart(shared, "sensitivity", subject, rows).max() <= 1


def test_each_analysis_is_the_plain_decoding_with_its_settings():
    runs = [planted_run(strength=0.2)]
    rows = grid_of(runs, STANDARD, **QUICK)
    assert len(rows.drop_duplicates(list(SETTINGS))) == len(rows) == 108
    assert rows["accuracy"].nunique() > 15
    for (window, channels, pairs, split), own in rows.groupby(list(SETTINGS[:4])):
        choices = {"channels": channels, "filter_pairs": pairs, "split": split}
        settings = Decoding(**QUICK, window=window.split(" to "), **choices)
        plain = decode_session(runs, CLASSES, settings)
        expected = plain["accuracy"], plain["nested_accuracy"], plain["band_accuracy"]["alpha_beta"]
        assert tuple(own["accuracy"]) == pytest.approx(expected)


def test_a_setting_with_no_list_keeps_the_studys_value():
    grid = Sensitivity(channels=["all", ["C3", "C4"]])
    rows = grid_of([planted_run()], grid, **QUICK, window=(0, 2), filter_pairs=2)
    assert rows[[*SETTINGS, "n_channels"]].to_numpy().tolist() == [
        ["0 to 2", "all", 2, "shuffled", "best_band", 8],
        ["0 to 2", "C3 C4", 2, "shuffled", "best_band", 2],
    ]


def test_a_fixed_band_that_the_study_lacks_is_no_candidate_for_the_best():
    grid = Sensitivity(rule=["best_band", "nested", "fixed_band"])
    best, nested, fixed = grid_of([planted_run()], grid, bands={"low": (4, 7)})["accuracy"]
    assert max(best, nested) < 70 < 90 < fixed


def test_an_analysis_that_the_session_does_not_allow_has_its_cause():
    run = replace(planted_run(), channels=tuple(f"E{n}" for n in range(8)))
    grid = Sensitivity(window=[(1, 4), (0, 900)], channels=["all", "three"])
    rows = grid_of([run], grid, **QUICK)
    assert rows["accuracy"].notna().tolist() == [True, False, False, False]
    assert "none of the channels 'three'" in rows["note"][1]
    assert "too few" in rows["note"][2]


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ("full", "must be 'standard'"),
        ({"windows": [[1, 4]]}, "Did you mean 'window'"),
        ({"filter_pairs": ["1", "1"]}, "listed twice"),
        ({"rule": "fixed_band", "fixed_band": "gamma"}, "'gamma', which 'decoding.bands' lacks"),
        ({"filter_pairs": list(range(1, 1002))}, "1,001 analyses, over the limit"),
    ],
)
def test_a_wrong_grid_is_explained(grid, message):
    with pytest.raises(UserError, match=f"s.yaml: .*{message}"):
        MODELS.study({"arms": {"a": [{"cohort": "c"}]}, "sensitivity": grid}, "s.yaml")
