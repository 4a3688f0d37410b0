"""The tests of a two-class study: bands within an arm, and arms against each other."""

import itertools
from functools import partial

import pandas as pd

from somabci.analyses.two_class.cautions import best_session_caution
from somabci.stats.groups import USABLE, reaches
from somabci.stats.inference import (
    Ledger,
    Outcome,
    Unsupported,
    bonferroni,
    paired_t,
    pearson,
    require_people,
    rm_corr,
    welch_t,
)
from somabci.stats.mixed_model import compare_arms, link_sets
from somabci.stats.people import MEASURES, bands_by_person, paired_people, shared_contrast

_NO_BANDS = "there are no accuracies by band"


def run_tests(
    band_accuracy: pd.DataFrame, subjects: pd.DataFrame, band_contrast: tuple[str, str]
) -> Ledger:
    ledger = Ledger()
    arms = list(subjects["arm"].unique())
    bands = {arm: bands_by_person(band_accuracy, subjects, arm) for arm in arms}
    for arm, wide in bands.items():
        if wide.columns.empty:
            ledger.skip("rm_anova", arm, "bands", _NO_BANDS)
        else:
            ledger.add_anova(arm, "bands", ledger.complete("rm_anova, posthoc", arm, "bands", wide))
    if len(arms) == 1:
        for test in ("paired_t", "pearson"):
            ledger.skip(test, arms[0], "selected_band", "the study has one arm")
    for pair in itertools.combinations(arms, 2):
        name, selected = " - ".join(pair), paired_people(subjects, *pair)
        rows = subjects[subjects["arm"].isin(pair)]
        if selected.empty:
            values = (subjects.loc[subjects["arm"] == arm, "accuracy"] for arm in pair)
            ledger.add("welch_t", name, "selected_band", partial(welch_t, *values))
            ledger.caution("welch_t", name, best_session_caution(rows, *pair))
        try:
            require_people(len(selected))
        except Unsupported as reason:
            for test in ("paired_t", "pearson"):
                ledger.skip(test, name, "selected_band", f"{reason} in both arms")
            continue
        _compare(ledger, name, "selected_band", selected)
        if "nested_accuracy" in subjects and subjects["nested_accuracy"].notna().any():
            nested = subjects.pivot(index="person", columns="arm", values="nested_accuracy")
            _compare(ledger, name, "nested_accuracy", nested.loc[selected.index, list(pair)])
        shared = {arm: bands[arm].loc[selected.index] for arm in pair}
        _compare_bands(ledger, name, shared)
        in_both = rows[rows["person"].isin(selected.index)]
        ledger.caution("paired_t", name, best_session_caution(in_both, *pair))
        _contrast_bands(ledger, shared, band_contrast)
    return ledger


def add_mixed_models(ledger: Ledger, sessions: pd.DataFrame) -> None:
    """The main test of each pair of arms: over every session, whoever took part in which."""

    def difference(measure: str, pair: tuple[str, str], family: int) -> Outcome:
        linked = link_sets(sessions[sessions["arm"].isin(pair)])
        return bonferroni(compare_arms(linked, measure, *pair), family)

    for measure in MEASURES:
        pairs = list(itertools.combinations(sessions.dropna(subset=measure)["arm"].unique(), 2))
        for pair in pairs:
            compare = partial(difference, measure, pair, len(pairs))
            ledger.add("mixed_model", " - ".join(pair), measure, compare)


def count_overlap(subjects: pd.DataFrame) -> pd.DataFrame:
    """Of the people in both of two arms: how many reach 70 % in each, and in either."""
    rows = []
    for first, second in itertools.combinations(subjects["arm"].unique(), 2):
        both = paired_people(subjects, first, second)
        row = [first, second, len(both), *_usable(both)]
        if "nested_accuracy" in subjects:
            nested = paired_people(subjects, first, second, "nested_accuracy")
            row += _usable(nested) if len(nested) == len(both) else []
        rows.append(row + [None] * (9 - len(row)))
    counts = [
        f"{p}usable_{end}" for p in MEASURES.values() for end in ("first", "second", "either")
    ]
    return pd.DataFrame(rows, columns=["first_arm", "second_arm", "n", *counts])


def _usable(pairs: pd.DataFrame) -> list[int]:
    usable = reaches(pairs, USABLE)
    return [*usable.sum(), usable.any(axis=1).sum()]


def _compare(
    ledger: Ledger, name: str, contrast: str, pairs: pd.DataFrame, family: int = 1
) -> None:
    ours, theirs = ledger.complete("paired_t, pearson", name, contrast, pairs).to_numpy(float).T
    ledger.add("paired_t", name, contrast, partial(paired_t, ours, theirs, family))
    ledger.add("pearson", name, contrast, partial(pearson, ours, theirs))


def _compare_bands(ledger: Ledger, name: str, shared: dict[str, pd.DataFrame]) -> None:
    first, second = shared.values()
    if not (common := [band for band in first.columns if band in second.columns]):
        for test in ("paired_t", "pearson", "rm_corr"):
            ledger.skip(test, name, "all_bands", f"{_NO_BANDS} that both arms share")
        return
    both = pd.concat({arm: wide[common] for arm, wide in shared.items()}, axis=1)
    whole = ledger.complete("paired_t, pearson, rm_corr", name, "all_bands, mean_of_bands", both)
    ours, theirs = (whole[arm].to_numpy(float) for arm in shared)
    _compare(ledger, name, "all_bands", pd.DataFrame({0: ours.ravel(), 1: theirs.ravel()}))
    for band in common:
        _compare(ledger, name, band, both[[(arm, band) for arm in shared]], len(common))
    # People × bands are not independent points. These two ask the same with people as the unit.
    ledger.add("rm_corr", name, "all_bands", partial(rm_corr, ours, theirs))
    _compare(ledger, name, "mean_of_bands", pd.DataFrame({0: ours.mean(1), 1: theirs.mean(1)}))


def _contrast_bands(
    ledger: Ledger, shared: dict[str, pd.DataFrame], bands: tuple[str, str]
) -> None:
    for arm, other in itertools.permutations(shared):
        wide, contrast = shared[arm], shared_contrast(bands, other)
        if absent := [band for band in bands if band not in wide]:
            ledger.skip("paired_t", arm, contrast, f"there is no band '{absent[0]}'")
        else:
            pairs = ledger.complete("paired_t", arm, contrast, wide[list(bands)])
            ledger.add("paired_t", arm, contrast, partial(paired_t, *pairs.to_numpy().T))
