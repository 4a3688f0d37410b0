"""The accuracy tables → what choosing the best band and the best session adds."""

from pathlib import Path

from somabci.analyses.two_class.selection import compare_rules, with_mean_of_bands
from somabci.stats.groups import GROUPS
from somabci.study.results import Results

MEAN_COLUMNS = {
    "mean": "Mean accuracy, %",
    "ci_low": "Lower end of its 95 % interval",
    "ci_high": "Upper end of its 95 % interval",
    "below_70": "How many are under 70 %",
    "below_70_share": "Their share, %",
    "below_70_low": "Lower end of the share's 95 % Wilson interval",
    "below_70_high": "Upper end of the share's 95 % Wilson interval",
}
_COLUMNS = MEAN_COLUMNS | {
    "rule": "How a session is scored: a column of sessions.tsv, or mean_of_bands",
    "level": "session; best_session (a person's best by accuracy); mean_session (a person's mean)",
    "n": "Sessions or people that the rule can score",
    "sd": "Standard deviation, points",
    "shift": "The mean less that of accuracy in the same sessions, or in the same people's best",
    "shift_low": "Lower end of the shift's 95 % interval",
    "shift_high": "Upper end of the shift's 95 % interval",
    "below_70_shift": "The same difference for the share under 70 %, points",
    "regrouped": "How many fall in another group than by accuracy",
    **{f"group_{name.lower()}": f"How many are in group {name}" for name in GROUPS},
}


def run(folder: str) -> None:
    results = Results(Path(folder))
    sessions = with_mean_of_bands(results.table("sessions"), results.table("band_accuracy"))
    description = "Means, groups and rates under each way of choosing the band and the session"
    results.write_table("selection", compare_rules(sessions), description, _COLUMNS)
