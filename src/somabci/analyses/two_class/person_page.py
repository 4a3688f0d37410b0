"""A person's page in a two-class study."""

from collections.abc import Iterator

import pandas as pd

from somabci.analyses.cued.person_page import band_chart, band_table, session_chapters
from somabci.analyses.person_page import by_session, session_rows, standing
from somabci.analyses.two_class.accuracy.certainty import person_side
from somabci.analyses.two_class.controls.session import cautions
from somabci.analyses.two_class.metric import metric_of
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.wording import p_value, readable_name
from somabci.report.blocks import Chapter, Overview, Paragraph, TableBlock
from somabci.stats.groups import USABLE, reaches
from somabci.study.results import PersonResults
from somabci.study.scores.table import Metric

_NOTE = (
    "A session's score is that of its best band, which raises it. Nested: the band is chosen "
    "without the test fold. Chance level: what guessing can reach with this many trials."
)
_CERTAINTY = {
    "p": "p",
    "nested_accuracy": "Nested",
    "nested_low": "From",
    "nested_high": "To",
    "p_note": "Note on p",
}
_CERTAINTY_NOTE = (
    "p: how often the best band would do as well if the classes did not differ. From and To give "
    "the 95 % interval of the nested accuracy, in %."
)
_SIDES = {
    "under": "surely under 70 %",
    "over": "surely over 70 %",
    "unsure": "the side of 70 % is unsure",
}
_CONTROLS = {
    "before_cue_accuracy": "Before the cue",
    "fails_before_cue": "Above chance",
    "channel": "Best channel",
    "channel_accuracy": "It alone",
    "accuracy_without_channel": "All others",
    "fails_one_channel": "It carries the classes",
    "note": "Note",
}
_CONTROLS_NOTE = (
    "Accuracies in %, in the session's best band. Before the cue there should be nothing to "
    "decode, and no single channel should beat all the others together."
)


def person_chapters(own: PersonResults) -> Iterator[Chapter]:
    yield _scores(own, metric_of(own.plan))
    if not own.recordings():
        return
    yield _controls(own)
    yield from session_chapters(own)


def _controls(own: PersonResults) -> Chapter:
    """Each session is judged alone, so a page shows every failure that the report counts."""
    if not own.plan.settings(TwoClassStudy).controls.any:
        return Chapter("Controls", [Paragraph("The study's key 'controls' turns them off.")])
    table = own.table("controls")
    shown = session_rows(own, table, _CONTROLS)
    found = [
        caution
        for name, (_, row) in zip(shown["Session"], table.iterrows(), strict=True)
        for caution in cautions(
            {name: row.dropna().to_dict()}, f"in {name}, ", own.plan.data == "simulated"
        )
    ]
    block = TableBlock("Controls by session", shown, note=_CONTROLS_NOTE)
    return Chapter("Controls", [block], cautions=found)


def _scores(own: PersonResults, metric: Metric) -> Chapter:
    sessions, bands = own.table("sessions"), own.table("band_accuracy").dropna(subset="accuracy")
    columns = {
        "n_trials": "Trials",
        "band": "Best band",
        "accuracy": metric.title,
        "nested_accuracy": "Nested",
        "chance": "Chance level",
        "group": "Group",
        "permutation_p": "permutation_p",
        "run_out_accuracy": "Run left out",
    }
    shown = session_rows(own, sessions.assign(band=sessions["band"].str.replace("_", " ")), columns)
    levels = {"70 %": float(USABLE)} if metric.has_70_line else {}
    levels["chance level"] = sessions["chance"].mean()
    if len(bands):
        title = f"{metric.title} by band"
        picture = band_chart(own, bands, title, metric.axis_label, levels)
        blocks = [band_table(own, bands, title)]
    else:
        rows = session_rows(own, sessions, {"accuracy": "y"})
        picture = by_session(f"{metric.title} by session", metric.axis_label, rows, levels, 100)
        blocks = []
    if sessions[["p", "nested_low"]].notna().any(axis=None):
        tests = session_rows(own, sessions, _CERTAINTY).dropna(axis=1, how="all")
        blocks.insert(0, TableBlock("Test and interval by session", tests, note=_CERTAINTY_NOTE))
    return Chapter(
        metric.title,
        blocks,
        headline=[_sentence(own, rows, metric) for _, rows in sessions.groupby("arm", sort=False)],
        overview=Overview(
            TableBlock(f"{metric.axis_label} by session", shown, note=_NOTE), picture
        ),
    )


def _sentence(own: PersonResults, sessions: pd.DataFrame, metric: Metric) -> str:
    best = sessions.loc[sessions["accuracy"].idxmax()]
    text = f"{best['arm']}: {best['accuracy']:.1f}{metric.unit}"
    if pd.notna(best["band"]):
        text += f" in {readable_name(best['band'])}"
    if len(sessions) > 1:
        text += f" in the best of {len(sessions)} sessions"
    if pd.notna(best["nested_accuracy"]):
        text += f" (nested {best['nested_accuracy']:.1f}{metric.unit})"
    if metric.has_groups:
        side = "reaches" if reaches(best["accuracy"], best["chance"]) else "is under"
        text += f", which {side} the chance level of {best['chance']:.1f} %"
    text += f"{standing(own, best['arm'], 'accuracy', 'max')}."
    if pd.notna(best["p"]):
        text += f" That session has {p_value(best['p'])}."
    elif own.recordings():
        text += f" There is no p: {best['p_note']}."
    return text + _side(own, sessions, metric)


def _side(own: PersonResults, sessions: pd.DataFrame, metric: Metric) -> str:
    bands = own.table("band_accuracy").dropna(subset="accuracy")
    has_bands = bands.loc[bands["arm"].isin(sessions["arm"]), "band"].nunique() > 1
    side, low, high, note = person_side(sessions, has_bands, metric)
    if side is None:
        return ""
    over = " over all sessions" if len(sessions) > 1 else ""
    note = f" ({note})" if note else ""
    return f" The 95 % interval{over} is {low:.1f} to {high:.1f} %: {_SIDES[side]}{note}."
