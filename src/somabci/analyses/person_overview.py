"""The parts of a person's first screen that the analyses share."""

from collections.abc import Mapping

import pandas as pd

from somabci.common.wording import people
from somabci.report.charts import Axis, Line, LineChart, line_chart
from somabci.study.results import PersonResults

_MOST_NAMED = 8  # sessions in a legend, which has no more colours


def session_rows(
    own: PersonResults, rows: pd.DataFrame, columns: Mapping[str, str]
) -> pd.DataFrame:
    """The name of each row's session, then those of `columns` that it has, under new headings."""
    names = {
        (entry.arm, entry.name, session.subject, session.session): own.session_name(entry, session)
        for entry, session in own.sessions
    }
    keys = rows[["arm", "set", "subject", "session"]].itertuples(index=False, name=None)
    shown = rows[[name for name in columns if name in rows]].rename(columns=columns)
    return shown.assign(Session=[names[key] for key in keys])[["Session", *shown]]


def standing(own: PersonResults, arm: str, measure: str, over_sessions: str) -> str:
    """Where the person stands among the others of an arm, as the end of a sentence."""
    everyone = own.whole_table("sessions")
    scores = everyone[everyone["arm"] == arm].groupby("person")[measure].agg(over_sessions).dropna()
    if len(scores) < 2 or own.person not in scores:
        return ""
    mine = scores[own.person]
    tied = " (shared)" if ((scores - mine).abs() < 1e-9).sum() > 1 else ""
    place = 1 + (scores > mine + 1e-9).sum()
    return f"; place {place}{tied} of {people(len(scores))}"


def session_lines(
    title: str, x: Axis | str, y: str, rows: pd.DataFrame, levels: Mapping[str, float], top: float
) -> LineChart:
    """A line for each Session in `rows`, which has the columns x, y and `said` of each point."""
    sessions = rows.groupby("Session", sort=False)
    lines = [
        Line(
            str(name),
            points["x"].tolist(),
            points["y"].tolist(),
            index if len(sessions) <= _MOST_NAMED else None,
            dots=[f"{name}, {said}" for said in points["said"]],
        )
        for index, (name, points) in enumerate(sessions)
    ]
    known = {name: level for name, level in levels.items() if pd.notna(level)}
    return line_chart(title, x, y, lines, known, reach=(top / 2, top))


def by_session(
    title: str, y: str, rows: pd.DataFrame, levels: Mapping[str, float], top: float
) -> LineChart:
    """For sessions that have one score each: `rows` has the columns Session and y."""
    said = [f"{y} {value:.4g}" for value in rows["y"]]
    names = rows["Session"].tolist()
    axis = Axis.of_names("Session", names if len(rows) <= _MOST_NAMED else [""] * len(rows))
    return session_lines(title, axis, y, rows.assign(x=range(len(rows)), said=said), levels, top)
