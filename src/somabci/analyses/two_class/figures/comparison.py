"""Figure 5: two arms, in the people who are in both."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.analyses.two_class.study_metric import metric_of
from somabci.common.wording import p_value, people, readable_name
from somabci.report.figures.parts import shortened
from somabci.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    Drawing,
    bar_floor,
    bracket,
    by_panel,
    described,
    empty_panel,
    label_bands,
    new_figure,
    stars,
    title_panel,
    trace_points,
)
from somabci.stats.people import bands_by_person, paired_people, shared_contrast
from somabci.study.results import Results
from somabci.study.scores.table import Metric

_LONGEST = 16  # characters of an arm's name in a small panel


def draw(results: Results, first: str, second: str) -> Drawing:
    study = results.plan.settings(TwoClassStudy)
    metric = metric_of(results.plan)
    subjects, tests = results.table("subjects"), results.table("statistics")
    selected = paired_people(subjects, first, second)
    band_accuracy = results.table("band_accuracy")
    points = _band_pairs(band_accuracy, subjects, first, second)
    # As in the test over all bands, a person who lacks a cell is left out of panel A.
    whole = points.groupby("person")["band"].transform("size") == points["band"].nunique()
    focus = study.statistics.focus_band
    scatters = {
        "A": ("all_bands", points[whole]),
        "B": (focus, points[points["band"] == focus]),
        "C": ("selected_band", selected.set_axis(["first", "second"], axis=1).reset_index()),
    }
    if points.empty:
        scatters = {"C": scatters["C"]}
    figure = new_figure(3.0, 3.2) if points.empty else new_figure(5.6)
    axes = figure.subplot_mosaic("C" if points.empty else "ABC;DDD")
    between = tests[tests["arm"] == f"{first} - {second}"]
    absent = "Nobody is in both arms" if selected.empty else "No score in this band"
    scores = metric.axis_label.replace(metric.title, metric.noun)
    for letter, (contrast, pairs) in scatters.items():
        title_panel(
            axes[letter], letter, f"{readable_name(contrast).capitalize()}, n = {len(pairs)}"
        )
        if pairs.empty:
            empty_panel(axes[letter], absent)
            continue
        _scatter(axes[letter], pairs, between, contrast)
        texts = described(pairs, {"first": first, "second": second}, metric.unit)
        trace_points(axes[letter], pairs["second"], pairs["first"], pairs["person"], texts)
        axes[letter].set_xlabel(f"{shortened(second, _LONGEST)} {scores}")
        axes[letter].set_ylabel(f"{shortened(first, _LONGEST)} {scores}")
    plotted = {letter: pairs for letter, (_, pairs) in scatters.items()}
    if not points.empty:
        title_panel(axes["D"], "D", f"By band, {people(points['person'].nunique())}")
        plotted["D"] = _by_band(axes["D"], points, (first, second), tests, study, metric)
    return Drawing(figure, by_panel(plotted).assign(first_arm=first, second_arm=second))


def _band_pairs(
    band_accuracy: pd.DataFrame, subjects: pd.DataFrame, first: str, second: str
) -> pd.DataFrame:
    """One row for each person and band that has an accuracy in both arms."""
    ours, theirs = (bands_by_person(band_accuracy, subjects, arm) for arm in (first, second))
    ours, theirs = ours.align(theirs, join="inner")
    rows = pd.MultiIndex.from_product([ours.index, ours.columns], names=["person", "band"])
    values = {"first": ours.to_numpy().ravel(), "second": theirs.to_numpy().ravel()}
    pairs = pd.DataFrame(values, rows).dropna().reset_index()
    return pairs.astype({"band": pd.CategoricalDtype(ours.columns)})


def _scatter(axes: Axes, pairs: pd.DataFrame, tests: pd.DataFrame, contrast: str) -> None:
    low = min(40, 10 * (pairs[["first", "second"]].min(axis=None) // 10))
    axes.plot([low, 100], [low, 100], color=GREY, ls="--", lw=0.7)
    size = 12 if len(pairs) < 300 else 3
    axes.scatter(pairs["second"], pairs["first"], size, BLUE, alpha=0.7, lw=0, clip_on=False)
    lines = []
    for test in tests[tests["contrast"] == contrast].itertuples():
        if test.test == "pearson":
            fit = np.polynomial.Polynomial.fit(pairs["second"], pairs["first"], 1)
            axes.plot(*fit.linspace(2), color="k")
            lines.append(f"r = {test.effect:.2f}, R² = {test.effect**2:.2f}, {p_value(test.p)}")
        elif test.test == "paired_t":
            lines.append(f"t({test.df1:g}) = {test.statistic:.2f}, {p_value(test.p)}")
        elif test.test == "rm_corr":
            lines.append(f"Within people: r = {test.effect:.2f}, {p_value(test.p)}")
    if contrast == "selected_band":
        for test in tests.query(
            "test == 'paired_t' and contrast == 'nested_accuracy'"
        ).itertuples():
            lines.append(f"Nested: t({test.df1:g}) = {test.statistic:.2f}, {p_value(test.p)}")
    axes.set(xlim=(low, 100), ylim=(low, 100), box_aspect=1)
    text = "\n".join(lines) or "No test: see skipped_tests.tsv"
    below = {"xycoords": axes.xaxis.label, "xytext": (0, -3), "textcoords": "offset points"}
    axes.annotate(text, (0.5, 0), ha="center", va="top", size=6.5, **below)  # type: ignore[arg-type]


def _by_band(
    axes: Axes,
    points: pd.DataFrame,
    arms: tuple[str, str],
    tests: pd.DataFrame,
    study: TwoClassStudy,
    metric: Metric,
) -> pd.DataFrame:
    by_band = points.groupby("band", observed=True)[["first", "second"]]
    means, errors = by_band.mean(), by_band.sem().fillna(0)
    names, tops = means.index.tolist(), (means + errors).max(axis=1)
    paired = tests[tests["test"] == "paired_t"].set_index(["arm", "contrast"])["p"].to_dict()
    alpha, contrast = study.statistics.alpha, study.statistics.band_contrast
    for index, (column, fill) in enumerate((("first", GREEN), ("second", BLUE))):
        shift, arm = 0.36 * index - 0.18, arms[index]
        places = np.arange(len(names)) + shift
        axes.bar(places, means[column], 0.36, yerr=errors[column], color=fill, label=arm)
        key = (arm, shared_contrast(contrast, arms[1 - index]))
        if key in paired and set(contrast) <= set(names):
            left, right = (names.index(band) + shift for band in contrast)
            height = tops.max() + 11 + 9 * index
            bracket(
                axes,
                left,
                right,
                height,
                f"{shortened(arm, _LONGEST)}: {stars(paired[key], alpha)}",
            )
    for place, band in enumerate(names):
        if (key := (" - ".join(arms), band)) in paired:
            bracket(axes, place - 0.18, place + 0.18, tops[band] + 3, stars(paired[key], alpha))
    label_bands(axes, names, study.decoding.bands, metric.axis_label)
    floor = bar_floor((means - errors).min(axis=1))
    axes.set(ylim=(floor, 126), yticks=range(floor, 101, 20))
    axes.spines["left"].set_bounds(floor, 100)
    key_text = f"Paired t, uncorrected: * p < {alpha:g}, ** p < 0.01, *** p < 0.001"
    labels = [shortened(arm) for arm in arms]
    axes.legend(axes.containers[1::2], labels, loc="upper right", ncols=2, title=key_text)
    return means.join(errors.add_suffix("_se")).reset_index()
