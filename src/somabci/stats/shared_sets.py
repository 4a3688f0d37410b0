"""Which sets of different arms are one set: the same site, device and people."""

import pandas as pd


def link_sets(sessions: pd.DataFrame) -> pd.DataFrame:
    """The sessions, with one name in `set` for each set, whatever its arms call it.

    Sets are one if they have the same cohort and name. So are the sets of a cohort, or of the
    whole study, if each arm has only one of them and they are mostly the same people.
    """
    cohorts = sessions.get("cohort", pd.Series("", sessions.index))
    keys = sessions.groupby([cohorts, "set"], sort=False).ngroup()
    for _, own in [*sessions.groupby(cohorts), (None, sessions)]:
        if keys[own.index].groupby(own["arm"]).nunique().max() == 1 and _same_people(own):
            keys[own.index] = keys[own.index].min()
    names = sessions["set"].groupby(keys).agg(lambda own: " / ".join(own.unique()))
    in_full = names + " (" + cohorts.groupby(keys).first() + ")"
    return sessions.assign(set=keys.map(names.mask(names.duplicated(keep=False), in_full)))


def _same_people(sessions: pd.DataFrame) -> bool:
    """Whether each arm has at least half of its people in the largest arm."""
    arms = [set(own) for _, own in sessions.groupby("arm")["person"]]
    largest = max(arms, key=len)
    return all(2 * len(own & largest) >= len(own) for own in arms)
