"""The sessions' grids → sensitivity.tsv, and its summaries by analysis, choice, person and arm."""

import itertools
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from somabci.analyses.two_class.grid.settings import SETTINGS, level_name, own_levels
from somabci.analyses.two_class.selection import MEAN_COLUMNS
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.errors import UserError
from somabci.common.wording import clipped, counted, readable_name
from somabci.stats.groups import under_70
from somabci.stats.inference import Unsupported, bonferroni
from somabci.stats.joint_test import PERMUTATIONS, joint_test
from somabci.stats.main_test import compare_arms
from somabci.stats.mixed_model import codes_of, link_sets, terms_of
from somabci.stats.people import SESSION_KEY, mean_and_share, shift
from somabci.study.plan import Plan
from somabci.study.results import Results, identify

_Rows = Iterator[dict[str, Any]]
_MEASURED = ("accuracy", "n_trials", "n_channels", "note")
_OVER_SETS = "p is the main test's on each session's mean, which allows for the sets and is larger"

DESCRIPTIONS = {
    "sensitivity": "One row per session and analysis",
    "sensitivity_summary": "One row per arm and analysis, over each person's best session",
    "sensitivity_choices": "One row per arm and choice, averaged over all other choices",
    "sensitivity_people": "One row per arm and person, over all analyses",
    "sensitivity_differences": "The main test of each pair of arms, in every analysis",
    "sensitivity_overall": "One test of each pair of arms over all analyses, by permuting the arms",
}
COLUMNS = MEAN_COLUMNS | {
    "window": "Seconds from the cue",
    "channels": "A set of channels, or their names",
    "filter_pairs": "CSP filters at each end",
    "split": "How trials are put into folds: shuffled or chronological",
    "rule": "How the band is chosen: best_band, nested or fixed_band",
    "accuracy": "Cross-validated accuracy, %",
    "n_trials": "Trials decoded, both classes together",
    "n_channels": "Channels decoded",
    "note": "Why there is no accuracy or no test; or which model was fitted",
    "n": "People",
    "setting": "One of the grid's settings",
    "choice": "One of its values",
    "shift": "The mean minus that with the setting's first value, points",
    "shift_low": "Lower end of the shift's 95 % interval",
    "shift_high": "Upper end of the shift's 95 % interval",
    "below_70_shift": "The same difference for the share under 70 %, points",
    "below_70_shift_low": "Lower end of its 95 % interval",
    "below_70_shift_high": "Upper end of its 95 % interval",
    "lowest": "The person's lowest accuracy, %",
    "median": "The person's median accuracy, %",
    "highest": "The person's highest accuracy, %",
    "analyses_below_70": "How many analyses put the person under 70 %",
    "crosses_70": "Whether some analyses put the person under 70 % and others do not",
    "effect": "The first arm minus the second, points",
    "p": "The two-sided p of the main test",
    "p_corrected": "That p after Bonferroni's correction, where there are several pairs of arms",
}
_OVERALL_COLUMNS = {
    "n": "People in the test",
    "n_both": "Those of them who are in both arms",
    "n_analyses": "The analyses that every session allows",
    "effect": "The first arm minus the second, averaged over the analyses, points",
    "statistic": "The mean of the analyses' t values",
    "p": "The two-sided p: how often permuted arms give a mean t that is as far from 0",
    "p_corrected": COLUMNS["p_corrected"],
    "note": "Why there is no test, or why p is not the permutations'",
}

_NUMBERS = ("n", "effect", "ci_low", "ci_high", "p", "p_corrected")


def write_tables(results: Results) -> None:
    rows = (
        identify(entry, session) | dict.fromkeys((*SETTINGS, *_MEASURED)) | row
        for entry, session, own in results.session_results("sensitivity.json")
        for row in own["analyses"]
    )
    write_grid(results, pd.DataFrame(rows).astype({"accuracy": float}))


def write_grid(results: Results, grid: pd.DataFrame) -> None:
    whole = in_every_session(grid)
    if whole.empty:
        cause = grid["note"].dropna().iloc[0]
        raise UserError(
            f"config/studies/{results.plan.name}.yaml: no analysis under 'sensitivity' is possible "
            f"in every session. Change its lists. The first cause is: {cause}"
        )
    arms = {arm: by_person(own) for arm, own in whole.groupby("arm", sort=False)}
    tables = {"sensitivity": grid, "sensitivity_differences": arm_differences(whole)}
    for name, rows_of in (("summary", _analyses), ("choices", _choices), ("people", _people)):
        tables[f"sensitivity_{name}"] = pd.DataFrame(
            {"arm": arm} | row for arm, wide in arms.items() for row in rows_of(wide)
        )
    if tables["sensitivity_choices"].empty:  # a grid of one analysis
        tables["sensitivity_choices"] = pd.DataFrame(columns=["arm", "setting", "choice"])
    for name, frame in tables.items():
        results.write_table(name, frame, DESCRIPTIONS[name], COLUMNS)
    name, overall = "sensitivity_overall", overall_tests(whole, tables["sensitivity_differences"])
    results.write_table(name, overall, DESCRIPTIONS[name], _OVERALL_COLUMNS)


def _analyses(wide: pd.DataFrame) -> _Rows:
    for analysis, accuracies in wide.items():
        yield dict(zip(SETTINGS, analysis, strict=True)) | mean_and_share(accuracies)


def _choices(wide: pd.DataFrame) -> _Rows:
    """The grid is complete, so each choice is averaged over the same other choices."""
    below = 100.0 * under_70(wide)
    for setting in SETTINGS:
        means, shares = (own.T.groupby(setting, sort=False).mean().T for own in (wide, below))
        first, *others = means.columns
        for level in (first, *others) if others else ():
            yield {
                "setting": setting,
                "choice": str(level),
                "n": len(wide),
                "mean": means[level].mean(),
                **shift(means[level] - means[first]),
                "below_70_share": shares[level].mean(),
                **shift(shares[level] - shares[first], "below_70_shift"),
            }


def _people(wide: pd.DataFrame) -> _Rows:
    below = under_70(wide).sum(axis=1)
    for person, accuracies in wide.iterrows():
        yield {
            "person": person,
            "lowest": accuracies.min(),
            "median": accuracies.median(),
            "highest": accuracies.max(),
            "analyses_below_70": below[person],
            "crosses_70": bool(0 < below[person] < len(accuracies)),
        }


def arm_differences(grid: pd.DataFrame) -> pd.DataFrame:
    pairs = list(itertools.combinations(grid["arm"].unique(), 2))
    rows = []
    for pair in pairs:
        linked = link_sets(grid[grid["arm"].isin(pair)])
        for analysis, sessions in linked.groupby(list(SETTINGS), sort=False):
            where = {"arm": " - ".join(pair)} | dict(zip(SETTINGS, analysis, strict=True))
            rows.append(where | _test(sessions, pair, len(pairs)))
    frame = pd.DataFrame(rows, columns=["arm", *SETTINGS, *_NUMBERS, "note"])
    return frame.astype(dict.fromkeys(_NUMBERS, float))


def _test(sessions: pd.DataFrame, pair: tuple[str, str], family: int) -> dict[str, Any]:
    try:
        return asdict(bonferroni(compare_arms(sessions, "accuracy", *pair), family))
    except Unsupported as reason:
        means = sessions.groupby(["arm", "person"])["accuracy"].mean().groupby("arm").mean()
        n = sessions["person"].nunique()
        return {"n": n, "effect": means[pair[0]] - means[pair[1]], "note": str(reason)}


def overall_tests(grid: pd.DataFrame, differences: pd.DataFrame) -> pd.DataFrame:
    pairs = list(itertools.combinations(grid["arm"].unique(), 2))
    rows = []
    for pair in pairs:
        name = " - ".join(pair)
        effects = differences.loc[differences["arm"] == name, "effect"]
        row = {"arm": name, "n_analyses": len(effects), "effect": effects.mean()}
        try:
            row |= overall_test(link_sets(grid[grid["arm"].isin(pair)]), *pair)
            row["p_corrected"] = min(1, len(pairs) * row["p"]) if pairs[1:] else None
        except Unsupported as reason:
            row["note"] = str(reason)
        rows.append(row)
    frame = pd.DataFrame(rows, columns=["arm", *_OVERALL_COLUMNS])
    return frame.astype(dict.fromkeys(_OVERALL_COLUMNS, float) | {"note": object})


def overall_test(
    grid: pd.DataFrame, first: str, second: str, n_permutations: int = PERMUTATIONS
) -> dict[str, Any]:
    """A person counts with their mean session, so that more sessions give an arm no advantage."""
    means = grid.groupby(["arm", "person", *SETTINGS])["accuracy"].mean().unstack(list(SETTINGS))
    row = asdict(joint_test(means.loc[first], means.loc[second], n_permutations))
    # Permuting people ignores that whole sets differ. The main test allows for that.
    sessions = grid.groupby(SESSION_KEY, sort=False, as_index=False)["accuracy"].mean()
    if any(term.startswith("set") for term in terms_of(codes_of(sessions))):
        over_sets = compare_arms(sessions, "accuracy", first, second).p
        row |= {"p": over_sets, "note": _OVER_SETS} if over_sets > row["p"] else {}
    return row


def in_every_session(grid: pd.DataFrame) -> pd.DataFrame:
    """The rows of the analyses that all sessions allow, so that each rests on the same people."""
    lacking = grid["accuracy"].isna().groupby([grid[name] for name in SETTINGS]).transform("any")
    return grid[~lacking]


def by_person(grid: pd.DataFrame) -> pd.DataFrame:
    """One arm's people × analyses: each person's best session in that analysis, as in the paper."""
    best = grid.groupby(["person", *SETTINGS], sort=False)["accuracy"].max().unstack(list(SETTINGS))
    analyses = pd.MultiIndex.from_frame(grid[list(SETTINGS)].drop_duplicates())
    return best.reindex(index=grid["person"].unique(), columns=analyses)


def choice_label(setting: str, choice: Any) -> str:
    if setting == "window":
        return f"{choice} s".replace("-", "−")
    if setting == "channels":
        return f"channels: {clipped(choice, 20)}"
    if setting == "filter_pairs":
        return counted(int(choice), "filter pair")
    return readable_name(choice)


def is_own_analysis(rows: pd.DataFrame, plan: Plan) -> pd.Series:
    own = own_levels(plan.settings(TwoClassStudy).decoding)
    return (rows[list(SETTINGS)] == [level_name(own[name]) for name in SETTINGS]).all(axis=1)


def is_significant_in(differences: pd.DataFrame, plan: Plan) -> pd.Series:
    alpha = plan.settings(TwoClassStudy).statistics.alpha
    return differences["p_corrected"].fillna(differences["p"]) < alpha
