"""A multi-class study's ERD/ERS and R² → tables by session, and the means that the figures show."""

from somabci.analyses.cued.maps.report import COLUMNS, write_maps, write_session_tables
from somabci.physiology.grand_average import grand_average
from somabci.stats.people import SESSION_KEY
from somabci.study.results import Results

_CURVE_COLUMNS = COLUMNS | {
    "time": "The middle of a 0.1 s step, s from the cue",
    "n": "People",
    "se": "Standard error of the mean over people, points",
    "n_laplacian": "Those whose cap has the small Laplacian; the rest have the average reference",
}


def run(results: Results) -> None:
    measured = write_session_tables(results)
    best = results.table("subjects")[SESSION_KEY]
    write_maps(
        results,
        grand_average(measured.erd.merge(best), ["arm", "band", "period", "class"], "erd"),
        grand_average(measured.r2.merge(best), ["arm", "task", "band"], "r2", "chance"),
    )
    points = measured.curves.merge(best).dropna(subset="erd")
    curves = points.groupby(["arm", "class", "channel", "time"], sort=False).agg(
        n=("erd", "size"),
        n_laplacian=("neighbours", "count"),
        erd=("erd", "mean"),
        se=("erd", "sem"),
    )
    description = "Mean ERD/ERS over time at C3 and C4, each person in their best session"
    results.write_table("erd_curves", curves.reset_index(), description, _CURVE_COLUMNS)
