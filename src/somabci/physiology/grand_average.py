"""Means over people of values by channel."""

from collections.abc import Sequence

import pandas as pd


def grand_average(values: pd.DataFrame, keys: Sequence[str], *columns: str) -> pd.DataFrame:
    """One map for each value of `keys`, from one session a person.

    Caps are merged by channel name: `n` people have the channel, of the map's `n_people`.
    """
    known = values.dropna(subset=list(columns))
    by_map = known.groupby(list(keys), sort=False, dropna=False)
    known = known.assign(n_people=by_map["person"].transform("nunique"))
    by_channel = known.groupby([*keys, "n_people", "channel"], sort=False, dropna=False)
    means = {column: (column, "mean") for column in columns}
    return by_channel.agg(n=("person", "size"), **means).reset_index()
