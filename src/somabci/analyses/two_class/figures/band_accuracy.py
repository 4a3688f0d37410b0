"""Figure 3: an arm's accuracy by frequency band, and R² maps in two bands where it has EEG."""

import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.two_class.map_contents import arms_with_eeg, mapped_bands
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.analyses.two_class.study_metric import metric_of
from somabci.common.wording import p_value, people, readable_name
from somabci.report.figures.scalp_maps import draw_map, finish_maps, r2_scale
from somabci.report.figures.style import (
    GREEN,
    Drawing,
    bar_floor,
    bracket,
    by_panel,
    empty_panel,
    label_bands,
    new_figure,
    stars,
    title_panel,
)
from somabci.study.results import Results


def draw(results: Results, arm: str) -> Drawing:
    if arm not in arms_with_eeg(results.plan):
        figure = new_figure(3.0, 5.0)
        return Drawing(figure, by_panel({"A": _accuracy_panel(figure.subplots(), results, arm)}))
    study = results.plan.settings(TwoClassStudy)
    bands = dict(zip("BC", mapped_bands(study), strict=False))
    maps = results.table("r2_maps")
    maps = maps[(maps["arm"] == arm) & maps["also_in"].isna() & maps["band"].isin(bands.values())]
    scale = r2_scale(maps)
    figure = new_figure(3.8)
    axes = figure.subplot_mosaic([["A", letter] for letter in bands], width_ratios=(2.6, 1))
    plotted = {"A": _accuracy_panel(axes["A"], results, arm)}
    for letter, band in bands.items():
        plotted[letter] = maps[maps["band"] == band]
        draw_map(axes[letter], plotted[letter], scale)
        low, high = study.decoding.bands[band]
        title_panel(axes[letter], letter, f"{readable_name(band)}\n{low:g}–{high:g} Hz")
    finish_maps(figure, [axes[letter] for letter in bands], maps, scale)
    return Drawing(figure, by_panel(plotted))


def _accuracy_panel(axes: Axes, results: Results, arm: str) -> pd.DataFrame:
    study = results.plan.settings(TwoClassStudy)
    bands, tests = (t[t["arm"] == arm] for t in map(results.table, ("bands", "statistics")))
    if bands.empty:
        title_panel(axes, "A", arm)
        empty_panel(axes, "The table gives no scores by band")
        return bands
    names = bands["band"].tolist()
    errors = bands["se"].fillna(0)
    axes.bar(range(len(names)), bands["mean"], 0.7, yerr=errors, color=GREEN)
    label_bands(axes, names, study.decoding.bands, metric_of(results.plan).axis_label)
    floor = bar_floor(bands["mean"] - errors)
    axes.set(ylim=(floor, 108), yticks=range(floor, 101, 20))
    axes.spines["left"].set_bounds(floor, 100)
    title = f"{arm}, {people(bands['n'].max())}"
    for anova in tests[tests["test"] == "rm_anova"].itertuples():
        title += f": F({anova.df1:g}, {anova.df2:g}) = {anova.statistic:.2f}, {p_value(anova.p)}"
        if anova.df1 > 1 and pd.notna(anova.p_corrected):
            title += f"\n{p_value(anova.p_corrected)} after Greenhouse-Geisser"
    title_panel(axes, "A", title)
    first, second = study.statistics.band_contrast
    either_way = tests["contrast"].isin([f"{first} - {second}", f"{second} - {first}"])
    for test in tests[either_way & (tests["test"] == "posthoc")].itertuples():
        p = test.p if pd.isna(test.p_corrected) else test.p_corrected
        mark = f"{stars(p, study.statistics.alpha)} (Bonferroni)"
        height = (bands["mean"] + errors).max() + 4
        bracket(axes, names.index(first), names.index(second), height, mark)
    return bands
