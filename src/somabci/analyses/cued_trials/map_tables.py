"""The sessions' ERD/ERS and R² → tables by session, and the means that the maps show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from somabci.recordings.channels.names import positions, standard_names
from somabci.study.results import Results, identify

COLUMNS = {
    "band": "The frequency band, or a single frequency",
    "period": "task, or burst (before the cue, over all classes)",
    "class": "The class; where an arm's sets name it differently, all its names",
    "task": "The classes that R² tells apart",
    "channel": "The channel, in its standard spelling",
    "erd": "Change of band power from the baseline, %; negative is ERD",
    "r2": "The share of power's variance that lies between the classes",
    "chance": "The R² that shuffled labels give on average: (classes − 1) ÷ (trials − 1)",
    "trials": "Trials whose baseline and task lie inside the recording",
    "rejected": "Those left out of ERD/ERS and R²; decoding keeps the outliers",
    "marked_bad": "Rejected for a BAD annotation or NaN samples",
    "outliers": "Rejected for their band power",
    "cut_off": "Further trials whose baseline or task the recording does not hold",
    "group": "The people's group: A, B, C, or DE for the rest",
    "also_in": "Only the people who are in this arm too; n/a for all people",
    "n_people": "People in the map",
    "n": "Those of them who have this channel",
    "placed": "Whether the channel has a position, and so is on the map",
}
_SESSION_COLUMNS = ["arm", "set", "cohort", "subject", "session", "person", "data"]


@dataclass(frozen=True)
class Measured:
    erd: pd.DataFrame
    r2: pd.DataFrame
    curves: pd.DataFrame
    rejection: pd.DataFrame


def write_session_tables(results: Results) -> Measured:
    """Write erd.tsv, r2.tsv and rejection.tsv."""
    rows: dict[str, list[dict[str, Any]]] = {"erd": [], "r2": [], "curves": []}
    rejection = []
    for entry, session, found in results.session_results("physiology.json"):
        who = identify(entry, session)
        axes = {"channel": standard_names(found["channels"]), "time": found["times"]}
        for name, own in rows.items():
            own += [who | axes | row for row in found[name]]
        counts = {name: found[name] for name in ("marked_bad", "outliers")}
        rejected = {"trials": found["trials"], "rejected": sum(counts.values())}
        rejection.append(who | rejected | counts | {"cut_off": found["cut_off"]})
    measured = Measured(
        erd=_long(rows["erd"], ["band", "period", "class"], "channel", "erd"),
        r2=_long(rows["r2"], ["task", "band", "chance"], "channel", "r2"),
        curves=_long(rows["curves"], ["class", "channel", "neighbours"], "time", "erd"),
        rejection=pd.DataFrame(rejection),
    )
    results.write_table("erd", measured.erd, "ERD/ERS by session and channel", COLUMNS)
    results.write_table("r2", measured.r2, "R² by session, band and channel", COLUMNS)
    results.write_table("rejection", measured.rejection, "Trials left off the maps", COLUMNS)
    return measured


def write_maps(results: Results, erd: pd.DataFrame, r2: pd.DataFrame) -> None:
    for name, what, maps in (("erd_maps", "ERD/ERS", erd), ("r2_maps", "R²", r2)):
        placed = maps["channel"].isin(positions(maps["channel"].unique().tolist()))
        description = f"Mean {what} over people, each in their best session"
        results.write_table(name, maps.assign(placed=placed), description, COLUMNS)


def _long(rows: list[dict[str, Any]], keys: Sequence[str], axis: str, value: str) -> pd.DataFrame:
    """One row for each element of the lists under `axis` and `value`."""
    frame = pd.DataFrame(rows, columns=[*_SESSION_COLUMNS, *keys, axis, value])
    return frame.explode([axis, value], ignore_index=True).astype({value: float})
