"""The accuracy tables of a study with no effect → each rule's false alarms."""

from pathlib import Path

from somabci.analyses.two_class.calibration import calibrate
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.steps.selection import MEAN_COLUMNS
from somabci.study.results import Results

_COLUMNS = MEAN_COLUMNS | {
    "rule": "How a session, or a person, is scored",
    "n": "Sessions, or people for the best session",
    "passed": "How many reach the chance level, or have a permutation p of at most alpha",
    "passed_share": "Their share, %",
    "passed_low": "Lower end of the share's 95 % Wilson interval",
    "passed_high": "Upper end of the share's 95 % Wilson interval",
    "nominal_share": "The share that the chance level's quantile, or alpha, stands for, %",
}


def run(folder: str) -> None:
    results = Results(Path(folder))
    settings = results.plan.settings(TwoClassStudy).statistics
    sessions, bands = results.table("sessions"), results.table("band_accuracy")
    rates = calibrate(sessions, bands, settings.chance_quantile, settings.alpha)
    results.write_table("calibration", rates, "False alarms on data with no effect", _COLUMNS)
