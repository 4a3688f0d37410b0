"""Mean ERD/ERS and R² maps of a two-class study, by arm and performance group."""

import itertools

import pandas as pd

from somabci.analyses.cued.maps.report import write_maps, write_session_tables
from somabci.analyses.two_class.map_contents import arms_with_eeg, pooled_classes
from somabci.physiology.grand_average import grand_average
from somabci.stats.people import SESSION_KEY, best_sessions
from somabci.study.plan import Plan
from somabci.study.results import Results


def run(results: Results) -> None:
    measured = write_session_tables(results)
    best = best_sessions(results.table("sessions").merge(measured.rejection[SESSION_KEY]))

    erd = measured.erd.merge(best[[*SESSION_KEY, "group"]])
    erd = erd.assign(group=erd["group"].replace({"D": "DE", "E": "DE"}))
    erd = erd.merge(_pooled_classes(results.plan)).drop(columns="class")
    erd_maps = grand_average(
        erd.rename(columns={"pooled": "class"}), ["arm", "group", "class"], "erd"
    )

    r2 = measured.r2.merge(best[SESSION_KEY])[["arm", "person", "band", "channel", "r2", "chance"]]
    r2_maps = [grand_average(r2, ["arm", "band"], "r2", "chance").assign(also_in=None)]
    for arm, other in itertools.permutations(arms_with_eeg(results.plan), 2):
        in_both = (r2["arm"] == arm) & r2["person"].isin(r2.loc[r2["arm"] == other, "person"])
        r2_maps.append(
            grand_average(r2[in_both], ["arm", "band"], "r2", "chance").assign(also_in=other)
        )
    write_maps(results, erd_maps, pd.concat(r2_maps))


def _pooled_classes(plan: Plan) -> pd.DataFrame:
    """The name under which each set's class is averaged with those of the arm's other sets."""
    rows = [
        (arm, set_name, name, pooled)
        for arm in arms_with_eeg(plan)
        for pooled, members in pooled_classes(plan, arm).items()
        for set_name, name in members.items()
    ]
    return pd.DataFrame(rows, columns=["arm", "set", "class", "pooled"])
