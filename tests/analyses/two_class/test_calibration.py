import pytest

from somabci.analyses.registry import MODELS, figures_of
from somabci.analyses.two_class import calibration
from somabci.analyses.two_class.accuracy import tables
from somabci.analyses.two_class.calibration import calibration_chapter
from somabci.common.storage import write_json, write_text
from somabci.study.main_config import Settings
from somabci.study.planner import Planner
from tests.support import REPOSITORY, tiny_cohort


def planned(work, effect):
    cohort = tiny_cohort("ab")
    cohort["source"] |= {"effect": effect, "sessions": 2}
    work.cohort("c", cohort)
    work.study({"arms": {"a": [{"cohort": "c"}]}, "checks": {"permutations": 19}})
    return work.plan()


@pytest.mark.parametrize(("effect", "calibrated"), [(0, True), (0.1, False)])
def test_only_data_with_no_effect_calibrate(work, effect, calibrated):
    assert ("calibration" in figures_of(planned(work, effect))) is calibrated


def test_the_shipped_study_calibrates():
    plan = Planner(REPOSITORY, Settings(), MODELS).plan("null-calibration")
    assert "calibration" in figures_of(plan)


def test_false_alarms_reach_the_headline_and_the_figure(work):
    plan, results = planned(work, 0), work.results()
    write_text(results.folder / "study.json", plan.model_dump_json())
    quality = {"n_channels": 8, "n_runs": 1, "trials_found": {"left": 60, "right": 60}}
    for (entry, session), best in zip(plan.recordings(), (62, 55, 63, 64), strict=True):
        decoded = {"n_trials": 120, "band": "x", "accuracy": best, "nested_accuracy": best - 2}
        decoded |= {"band_accuracy": {"x": best, "y": 50}, "quality": quality}
        write_json(results.folder / entry.session_file(session, "decoding.json"), decoded)
        checks = {"permutation_p": 0.05 if best > 62 else 0.5}
        write_json(results.folder / entry.session_file(session, "checks.json"), checks)
    tables.write_tables(results)
    calibration.write_tables(results)
    said = " ".join(calibration_chapter(results).headline)
    assert "in 3 of 4 sessions (75.0 %) and nested selection in 1 (25.0 %)" in said
    assert "permutation test passes 2 (50.0 %)" in said
    plotted = calibration.draw_calibration(results).plotted
    assert plotted["permutation_p"].dropna().tolist() == [0.5, 0.5, 0.05, 0.05]
