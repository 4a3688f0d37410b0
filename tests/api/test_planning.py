import inspect
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.power import TTestIndPower, TTestPower
from statsmodels.stats.proportion import proportion_confint
from typer.main import get_command
from typer.testing import CliRunner

import somabci
from benchmarks.power import LARGEST_GAIN_ERROR, power_and_found, selection_gains, simulated_study
from somabci.cli.app import app
from somabci.common.errors import UserError
from somabci.stats.session_accuracy import VARIANCE_FACTOR

SPREADS = {"mean": 72, "sd_people": 9, "sd_difference": 6, "sd_session": 5}


def power(**plan):
    return somabci.power(**plan, verbose=False)


def command(*arguments):
    return CliRunner().invoke(app, ["power", *map(str, arguments)], catch_exceptions=False)


def pilot(out=None, **plan):
    table = simulated_study(power(**SPREADS | plan).assumptions, np.random.default_rng(0))
    table = table.rename(columns={"person": "subject"}).assign(n_trials=plan.get("trials", 120))
    table["session"] = table.groupby(["arm", "subject"]).cumcount()
    return somabci.analyse_scores(table, out, tables_only=True, verbose=False)


@pytest.mark.parametrize(
    ("design", "lasting", "theirs"),
    [("paired", 6**2, TTestPower()), ("unpaired", 9**2, TTestIndPower())],
)
def test_power_and_people_are_those_of_statsmodels(design, lasting, theirs):
    found = power(people=14, trials=80, sessions=2, difference=-6, design=design, **SPREADS)
    of_a_mean = (5**2 + VARIANCE_FACTOR * (69 * 31 + 75 * 25) / 2 / 80) / 2
    size = 6 / np.sqrt(lasting + of_a_mean * (2 if design == "paired" else 1))
    assert found.power == pytest.approx(100 * theirs.power(size, 14, 0.05))
    assert found.people_needed == np.ceil(theirs.solve_power(size, None, 0.05, 0.8))
    enough = found.assumptions | {"difference": found.detectable_difference}
    assert power(**enough).power == pytest.approx(80)


def test_the_main_test_finds_about_as_much():
    predicted, found = power_and_found("unpaired, few people", 150)
    assert found == pytest.approx(predicted, abs=8)  # two standard errors


@pytest.mark.parametrize(("table", "arm"), [("competition-iv-2b", "all"), ("eegmmidb", "imagined")])
def test_the_gain_from_selection_is_what_real_eeg_shows(table, arm):
    seen, like, _ = selection_gains(table, arm)
    assert like == pytest.approx(seen, abs=LARGEST_GAIN_ERROR)


def test_people_at_70_are_under_it_half_of_the_time():
    found = power(people=40, mean=70, sd_people=0, sd_session=0)
    assert found.share_under_70 == pytest.approx(50, abs=0.5)
    low, high = proportion_confint(20, 40, method="wilson")
    assert found.margin_under_70 == pytest.approx(50 * (high - low), abs=0.01)


def test_every_corner_of_the_ranges_gives_numbers():
    rng = np.random.default_rng(0)
    corners = {
        "people": [3, 100_000],
        "trials": [10, 100_000],
        "sessions": [1, 100],
        "design": ["paired", "unpaired"],
        **{name: [0, 1e-4, 50] for name in SPREADS if name != "mean"},
    }
    for mean, difference in [(50, 0), (50, 100), (50.001, -30), (99.9, 0.2), (75, 50)] * 4:
        plan = {name: own[rng.integers(len(own))] for name, own in corners.items()}
        found = power(**plan, mean=mean, difference=difference)
        json.dumps(found.to_dict(), allow_nan=False)
        assert 5 - 1e-6 <= found.power <= 100, plan
        assert 0 <= found.band_gain <= found.selection_gain + 1e-9 <= 50


def test_a_large_pilot_gives_back_its_design_and_spreads():
    plan = {"people": 400, "sessions": 3, "trials": 60, "difference": 0}
    results = pilot(**plan)
    found = power(like=results)
    expected = SPREADS | plan | {"difference": 5, "design": "paired"}
    assert found.assumptions == pytest.approx(expected, abs=0.8)
    assert found.notes == []
    assert power(like=results, sd_session=1).assumptions["sd_session"] == 1


def test_a_pilot_with_one_session_keeps_the_variance_that_it_shows(tmp_path):
    scores = pilot(tmp_path, people=15, design="unpaired").table("sessions")
    done = command("--like", tmp_path, "--json")
    plan = json.loads(done.stdout)["assumptions"]
    noise = VARIANCE_FACTOR * plan["mean"] * (100 - plan["mean"]) / 120
    seen = scores.groupby("arm")["accuracy"].var().mean()
    assert plan["sd_people"] ** 2 + plan["sd_session"] ** 2 + noise == pytest.approx(seen)
    assert (plan["design"], plan["people"]) == ("unpaired", 15)
    assert "too few repeated sessions" in done.stderr


def test_a_pilot_that_cannot_serve_is_refused(tmp_path):
    table = pd.DataFrame({"subject": [*"abc"], "score": [60, 70, 85]})
    for scores, cause in (
        (somabci.analyse_scores(table, metric="auc", verbose=False), "no two-class accuracies"),
        (somabci.analyse_scores(table[:2], verbose=False), "needs a set with 3 people"),
        (tmp_path, "holds no study.json"),
    ):
        with pytest.raises(UserError, match=cause):
            power(like=scores)


def test_a_simulated_pilot_is_named_as_such():
    table = pd.DataFrame({"subject": [*"abc"], "accuracy": [60, 70, 85], "data": "simulated"})
    found = power(like=somabci.analyse_scores(table, verbose=False))
    assert "SIMULATED DATA" in found.notes[0]
    assert "SIMULATED DATA" in found.plot().get_suptitle()


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"people": 2}, "people: .* 3"),
        ({"mean": 0.7}, "mean: must be a two-class accuracy in percent"),
        ({"sd_session": -1}, "sd_session: "),
        ({"difference": float("nan")}, "difference: .*finite"),
        ({"design": "crossed"}, "'paired' or 'unpaired'"),
        ({"mean": 95, "difference": 12}, "one arm would have 101 %"),
    ],
)
def test_a_bad_value_is_named(plan, cause):
    with pytest.raises(UserError, match=cause):
        power(**plan)


def test_the_command_prints_the_functions_answer_and_draws(tmp_path):
    done = command("--people", 12, "--sd-people", 8, "--json", "--figure", tmp_path / "a.svg")
    found = power(people=12, sd_people=8)
    assert json.loads(done.stdout) == pickle.loads(pickle.dumps(found)).to_dict()
    assert "<svg" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "is not reached with 100,000 people" in command("--difference", 0).stdout
    with pytest.raises(UserError, match=r"ends in \.png"):
        found.plot(tmp_path / "scores.csv")


def test_the_help_and_the_docstring_show_the_true_defaults():
    shown = {own.name: own.show_default for own in get_command(app).commands["power"].params}
    for name, value in power().assumptions.items():
        assert shown[name] == str(value)
        assert re.search(rf'^{name} : .*default="?{value}"?$', inspect.getdoc(somabci.power), re.M)
