"""The tests of a two-class study: bands within an arm, and arms within people."""

import itertools
from functools import partial

import pandas as pd

from somabci.stats.groups import USABLE, reaches
from somabci.stats.inference import Ledger, Unsupported, paired_t, pearson, require_people
from somabci.stats.people import bands_by_person, paired_people, shared_contrast


def run_tests(
    band_accuracy: pd.DataFrame, subjects: pd.DataFrame, band_contrast: tuple[str, str]
) -> Ledger:
    ledger = Ledger()
    arms = list(subjects["arm"].unique())
    bands = {arm: bands_by_person(band_accuracy, subjects, arm) for arm in arms}
    for arm, wide in bands.items():
        ledger.add_anova(arm, "bands", wide)
    if len(arms) == 1:
        for test in ("paired_t", "pearson"):
            ledger.skip(test, arms[0], "selected_band", "the study has one arm")
    for pair in itertools.combinations(arms, 2):
        selected = paired_people(subjects, *pair)
        try:
            require_people(len(selected))
        except Unsupported as reason:
            for test in ("paired_t", "pearson"):
                ledger.skip(test, " - ".join(pair), "selected_band", f"{reason} in both arms")
            continue
        shared = {arm: bands[arm].reindex(selected.index) for arm in pair}
        _compare_arms(ledger, selected, shared)
        _contrast_bands(ledger, shared, band_contrast)
    return ledger


def count_overlap(subjects: pd.DataFrame) -> pd.DataFrame:
    """Of the people in both of two arms: how many reach 70 % in each, and in either."""
    rows = []
    for first, second in itertools.combinations(subjects["arm"].unique(), 2):
        usable = reaches(paired_people(subjects, first, second), USABLE)
        rows.append((first, second, len(usable), *usable.sum(), usable.any(axis=1).sum()))
    columns = ["first_arm", "second_arm", "n", "usable_first", "usable_second", "usable_either"]
    return pd.DataFrame(rows, columns=columns)


def _compare_arms(ledger: Ledger, selected: pd.DataFrame, shared: dict[str, pd.DataFrame]) -> None:
    name = " - ".join(shared)
    first, second = shared.values()
    contrasts = [
        ("selected_band", *selected.to_numpy().T, 1),
        ("all_bands", first.to_numpy().ravel(), second.to_numpy().ravel(), 1),
        *((band, first[band], second[band], first.shape[1]) for band in first.columns),
    ]
    for contrast, ours, theirs, family in contrasts:
        ledger.add("paired_t", name, contrast, partial(paired_t, ours, theirs, family))
        ledger.add("pearson", name, contrast, partial(pearson, ours, theirs))


def _contrast_bands(
    ledger: Ledger, shared: dict[str, pd.DataFrame], bands: tuple[str, str]
) -> None:
    for arm, other in itertools.permutations(shared):
        wide, contrast = shared[arm], shared_contrast(bands, other)
        if absent := [band for band in bands if band not in wide]:
            ledger.skip("paired_t", arm, contrast, f"there is no band '{absent[0]}'")
        else:
            ledger.add("paired_t", arm, contrast, partial(paired_t, *(wide[b] for b in bands)))
