"""A person's accuracy in every band, as a chart and as a table."""

from collections.abc import Mapping

import pandas as pd

from somabci.analyses.person_overview import session_lines, session_rows
from somabci.common.wording import readable_name
from somabci.report.blocks import TableBlock
from somabci.report.charts import Axis, LineChart
from somabci.study.results import PersonResults


def band_chart(
    own: PersonResults, rows: pd.DataFrame, title: str, y: str, levels: Mapping[str, float]
) -> LineChart:
    """`rows` has one for each session and band."""
    points = session_rows(own, rows, {"band": "band", "accuracy": "y"})
    places, bands = pd.factorize(points["band"].map(readable_name))
    said = [
        f"{bands[place]}: {value:.1f}" for place, value in zip(places, points["y"], strict=True)
    ]
    points = points.assign(x=places, said=said).sort_values("x", kind="stable")
    return session_lines(title, Axis.of_names("Band", bands.tolist()), y, points, levels, top=100)


def band_table(own: PersonResults, rows: pd.DataFrame, title: str) -> TableBlock:
    points = session_rows(own, rows, {"task": "Task", "band": "band", "accuracy": "accuracy"})
    keys = [key for key in ("Session", "Task") if key in points]
    wide = points.pivot_table("accuracy", keys, "band", sort=False)
    # A band may have the name of another column.
    return TableBlock(title, wide.reset_index(allow_duplicates=True))
