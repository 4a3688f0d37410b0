"""From sessions to people, and from people to the summaries of an arm."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from somabci.common.arrays import Floats
from somabci.stats.groups import GROUPS, under_70
from somabci.stats.intervals import mean_interval, wilson, within_percent

SESSION_KEY = ["arm", "set", "person", "subject", "session"]
# A column of sessions.tsv, and the prefix of the columns that summarise it.
MEASURES = {"accuracy": "", "nested_accuracy": "nested_"}


def best_sessions(sessions: pd.DataFrame) -> pd.DataFrame:
    """Each person's best session in each arm, the first on a tie."""
    by_person = sessions.groupby(["arm", "person"], sort=False)
    best = sessions.loc[by_person["accuracy"].idxmax()]
    return best.assign(n_sessions=by_person.size().to_numpy()).reset_index(drop=True)


def bands_by_person(band_accuracy: pd.DataFrame, subjects: pd.DataFrame, arm: str) -> pd.DataFrame:
    """People × bands, in each person's best session of the arm."""
    people = subjects.loc[subjects["arm"] == arm, SESSION_KEY]
    own = band_accuracy.astype(dict.fromkeys(SESSION_KEY, str)).merge(people)
    wide = own.pivot(index="person", columns="band", values="accuracy")
    wide = wide.reindex(index=people["person"], columns=own["band"].unique()).astype(float)
    return wide.dropna(axis=1, how="all")


def paired_people(
    subjects: pd.DataFrame, first: str, second: str, measure: str = "accuracy"
) -> pd.DataFrame:
    """People in both arms × the two arms: accuracy in the selected band."""
    wide = subjects.pivot(index="person", columns="arm", values=measure)
    return wide[[first, second]].dropna()


def shared_contrast(bands: tuple[str, str], other_arm: str) -> str:
    """The name of a band contrast within one arm, among the people who are in another too."""
    return f"{bands[0]} - {bands[1]} (people also in {other_arm})"


def share_under_70(accuracies: pd.Series | Floats) -> dict[str, float]:
    """The count, and the share in percent with its interval, named as in every table."""
    count, n = int(under_70(accuracies).sum()), len(accuracies)
    low, high = wilson(count, n)
    return {
        "below_70": count,
        "below_70_share": 100 * count / n,
        "below_70_low": low,
        "below_70_high": high,
    }


def shift(differences: pd.Series, name: str = "shift", widest: float = 100) -> dict[str, float]:
    """The mean difference in points, with its interval, which ends at ±`widest`."""
    low, high = np.clip(mean_interval(differences.to_numpy()), -widest, widest)
    return {name: differences.mean(), f"{name}_low": low, f"{name}_high": high}


def summarise(sessions: pd.DataFrame, subjects: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for row, units in _levels(sessions, subjects):
        for measure, prefix in MEASURES.items():
            values = units[measure].astype(float)
            if values.notna().all():  # a mean of some would not stand beside the mean of all
                row[f"{prefix}mean"] = values.mean()
                row[f"{prefix}sd"] = values.std()
                row[f"{prefix}se"] = values.sem()
                row |= {prefix + name: value for name, value in share_under_70(values).items()}
        rows.append(row)
    stems = ("mean", "sd", "se", "below_70", "below_70_share", "below_70_low", "below_70_high")
    columns = [prefix + stem for prefix in MEASURES.values() for stem in stems]
    return pd.DataFrame(rows, columns=["arm", "level", "n", *columns])


def count_groups(sessions: pd.DataFrame, subjects: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for level, units in _levels(sessions, subjects):
        for group in GROUPS:
            row = level | {"group": group}
            for prefix in MEASURES.values():
                if (groups := units[f"{prefix}group"]).notna().all():
                    count = row[f"{prefix}count"] = (groups == group).sum()
                    row[f"{prefix}share"] = 100 * count / len(groups)
                    row[f"{prefix}share_low"], row[f"{prefix}share_high"] = wilson(
                        count, len(groups)
                    )
            rows.append(row)
    stems = ("count", "share", "share_low", "share_high")
    columns = [prefix + stem for prefix in MEASURES.values() for stem in stems]
    return pd.DataFrame(rows, columns=["arm", "level", "n", "group", *columns])


def band_means(band_accuracy: pd.DataFrame, subjects: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (arm, band, int(values.count()), values.mean(), values.std(), values.sem())
        for arm in subjects["arm"].unique()
        for band, values in bands_by_person(band_accuracy, subjects, arm).items()
    ]
    return pd.DataFrame(rows, columns=["arm", "band", "n", "mean", "sd", "se"])


def _levels(sessions: pd.DataFrame, subjects: pd.DataFrame) -> Iterator[tuple[dict, pd.DataFrame]]:
    for arm in sessions["arm"].unique():
        for level, frame in (("session", sessions), ("person", subjects)):
            units = frame[frame["arm"] == arm]
            yield {"arm": arm, "level": level, "n": len(units)}, units


def mean_and_share(accuracies: pd.Series) -> dict[str, float]:
    """`n` and the columns of `selection.MEAN_COLUMNS`."""
    return mean_with_interval(accuracies) | share_under_70(accuracies)


def mean_with_interval(accuracies: pd.Series) -> dict[str, float]:
    low, high = within_percent(mean_interval(accuracies.to_numpy()))
    return {"n": len(accuracies), "mean": accuracies.mean(), "ci_low": low, "ci_high": high}
