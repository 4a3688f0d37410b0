"""Where a test on people's best sessions misleads."""

import pandas as pd

from somabci.stats.mixed_model import link_sets


def best_session_caution(subjects: pd.DataFrame, first: str, second: str) -> str | None:
    """`subjects` holds the rows of the two arms that the test uses."""
    cautions = []
    counts = subjects.groupby("arm")["n_sessions"].mean()
    if f"{counts[first]:.1f}" != f"{counts[second]:.1f}":
        cautions.append(
            f"people have {counts[first]:.1f} sessions on average in {first} and "
            f"{counts[second]:.1f} in {second}, and the best of more sessions is higher by "
            "chance alone"
        )
    sets = link_sets(subjects).groupby("set")["arm"].nunique()
    if len(sets) > 1:
        cautions.append(
            "it does not allow for differences between sets"
            if (sets > 1).any()
            else "the arms come from different sets, so the difference may be one between sets"
        )
    return "; ".join(cautions) or None
