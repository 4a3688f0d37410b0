"""The accuracy tables → people, groups, summaries and tests."""

from somabci.analyses.significance import TEST_COLUMNS, write_tests
from somabci.analyses.two_class.metric_tables import write_scores_table
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.analyses.two_class.statistics import add_mixed_models, count_overlap, run_tests
from somabci.analyses.two_class.study_metric import metric_of
from somabci.analyses.two_class.tables import SESSION_COLUMNS
from somabci.stats.people import band_means, best_sessions, count_groups, summarise
from somabci.study.results import Results

_SUMMARY_COLUMNS = {
    "mean": "Mean accuracy, %",
    "sd": "Standard deviation, points",
    "se": "Standard error, points",
    "below_70": "How many are under 70 %",
    "below_70_share": "Their share, %",
    "below_70_low": "Lower end of the share's 95 % Wilson interval",
    "below_70_high": "Upper end of the share's 95 % Wilson interval",
    "count": "How many are in the group",
    "share": "Their share, %",
    "share_low": "Lower end of the share's 95 % Wilson interval",
    "share_high": "Upper end of the share's 95 % Wilson interval",
    "usable_first": "People in both arms who reach 70 % in the first",
    "usable_second": "Those who reach it in the second",
    "usable_either": "Those who reach it in either",
}
_COLUMNS = {
    **_SUMMARY_COLUMNS,
    **{f"nested_{name}": f"{text}; by nested accuracy" for name, text in _SUMMARY_COLUMNS.items()},
    **SESSION_COLUMNS,
    "level": "session, or person (their best session)",
    "n": "Sessions or people",
    "n_sessions": "The person's sessions in this arm",
    "first_arm": "One arm",
    "second_arm": "The other",
}


def run(results: Results) -> None:
    settings = results.plan.settings(TwoClassStudy).statistics
    sessions, bands = results.table("sessions"), results.table("band_accuracy")
    subjects = best_sessions(sessions)
    groups = count_groups(sessions, subjects)
    groups = groups if metric_of(results.plan).has_groups else groups[:0]
    for name, frame, description in (
        ("subjects", subjects, "Each person's best session in each arm"),
        ("summary", summarise(sessions, subjects), "Accuracy by arm, over sessions and people"),
        ("groups", groups, "Counts and shares of groups A–E"),
        ("bands", band_means(bands, subjects), "Accuracy by band, in people's best sessions"),
        ("overlap", count_overlap(subjects), "People in both of two arms who reach 70 %"),
    ):
        write_scores_table(results, name, frame, description, _COLUMNS)
    ledger = run_tests(bands, subjects, settings.band_contrast)
    add_mixed_models(ledger, sessions)
    write_tests(results, ledger)
    results.write_table(
        "dropped_people",
        ledger.dropped(),
        "People left out of a test for a missing cell",
        TEST_COLUMNS,
    )
