"""Each set's recording conditions, set for print."""

import pandas as pd

from somabci.analyses.p300.settings import P300Study, window_name
from somabci.common.wording import extent
from somabci.report.figures.parts import ruled_table
from somabci.report.figures.style import Drawing
from somabci.study.cohort import Cohort
from somabci.study.results import Results

_WIDTH = 80  # characters that the sets share


def draw(results: Results) -> Drawing:
    plan = results.plan
    windows = ", ".join(map(window_name, plan.settings(P300Study).decoding.windows))
    sets = {
        arm if arm == name else f"{arm}: {name}": _conditions(rows, plan.cohorts[cohort])
        | {"Time windows": windows}
        for (arm, name, cohort), rows in results.table("protocol").groupby(
            ["arm", "set", "cohort"], sort=False
        )
    }
    table = pd.DataFrame(sets).dropna(how="all").fillna("–").reset_index(names="Condition")
    widths = {"Condition": 28} | dict.fromkeys(sets, max(_WIDTH // len(sets), 8))
    return Drawing(ruled_table(widths, table.to_numpy().tolist()), table)


def _conditions(rows: pd.DataFrame, cohort: Cohort) -> dict[str, str | None]:
    def span(column: str, scale: float = 1) -> str | None:
        values = scale * rows[column].dropna()
        return extent(values) if values.any() else None

    channels = dict.fromkeys(name for names in rows["channels"] for name in names.split(", "))
    return {
        "People": str(rows["person"].nunique()),
        "Sessions": str(len(rows)),
        "Device": cohort.device,
        "EEG channels": ", ".join(channels),
        "Reference": cohort.reference,
        "Sampling rate (Hz)": span("sfreq"),
        "Choices": span("n_choices"),
        "Offline selections per session": span("n_selections"),
        "Repetitions": span("repetitions"),
        "Stimulus length (ms)": span("stimulus_seconds", 1000),
        "Mean onset to onset (ms)": span("onset_to_onset", 1000),
    }
