"""How large a study must be."""

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from pydantic import Field, field_validator

from somabci.api.conventions import PathLike, as_path, html_card, tell
from somabci.common.config_model import Model, validate
from somabci.common.errors import UserError
from somabci.common.storage import atomic
from somabci.common.wording import counted
from somabci.stats.inference import FEWEST_PEOPLE, Unsupported
from somabci.stats.intervals import wilson
from somabci.stats.power import ALPHA, ENOUGH, MOST_PEOPLE, Design, pilot_spreads

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from somabci.api.results import StudyResults

_FEWEST_TRIALS, _MOST_TRIALS, _MOST_SESSIONS = 10, 100_000, 100
_FORMATS = (".png", ".pdf", ".svg")
_TRADED_TRIALS = (40, 60, 120, 240, 480)
_FROM_SIMULATED = "SIMULATED DATA: the pilot's people were not recorded"


class _Plan(Model):
    """docs/power.md says where the default mean and spreads come from."""

    people: int = Field(20, ge=FEWEST_PEOPLE, le=MOST_PEOPLE)
    trials: int = Field(120, ge=_FEWEST_TRIALS, le=_MOST_TRIALS)
    sessions: int = Field(1, ge=1, le=_MOST_SESSIONS)
    difference: float = 5
    design: Literal["paired", "unpaired"] = "paired"
    mean: float = 70
    sd_people: float = Field(11, ge=0, le=50)
    sd_difference: float = Field(4, ge=0, le=50)
    sd_session: float = Field(7, ge=0, le=50)

    @field_validator("mean")
    @classmethod
    def _in_percent(cls, mean: float) -> float:
        if not 50 <= mean < 100:
            raise ValueError("must be a two-class accuracy in percent, from 50 to under 100")
        return mean


@dataclass(frozen=True, repr=False)
class StudyPower:
    """What `power` returns. Accuracies and shares are in percent, and differences in points.

    Attributes
    ----------
    power : float
        How often the main test gives p < 0.05.
    people_needed : int or None
        People in each arm for a power of 80 %. None if 100,000 are too few.
    detectable_difference : float or None
        The difference that has a power of 80 %. None if no possible one has.
    share_under_70 : float
        The share of people whose mean unbiased accuracy is expected to be under 70 %.
    margin_under_70 : float
        Half the width of that share's 95 % interval in one arm.
    selection_gain : float
        What the best of eight bands, in each person's best session, adds to the mean.
    band_gain : float
        The part of it that comes from the band.
    assumptions : dict
        The arguments of `power` that give this result, with all defaults filled in.
    notes : list of str
        What was assumed, and where the answer is less exact.
    """

    power: float
    people_needed: int | None
    detectable_difference: float | None
    share_under_70: float
    margin_under_70: float
    selection_gain: float
    band_gain: float
    assumptions: dict[str, Any]
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """What `somabci power --json` prints."""
        return asdict(self)

    def trade(self) -> pd.DataFrame:
        """For other numbers of trials: the power with these people, and the people needed."""
        design = _design(self.assumptions)
        others = [replace(design, trials=n) for n in sorted({*_TRADED_TRIALS, design.trials})]
        rows = [(own.trials, own.power(), own.people_needed()) for own in others]
        table = pd.DataFrame(rows, columns=["trials", "power", "people_needed"])
        return table.astype({"people_needed": "Int64"})

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the trade between people and trials.

        Parameters
        ----------
        path : str or Path, optional
            A PNG, PDF or SVG file to save it in.

        Returns
        -------
        matplotlib.figure.Figure
        """
        import matplotlib  # slow, and most calls draw nothing

        from somabci.report.figures.power import draw_trade
        from somabci.report.figures.style import RED, STYLE

        file = None if path is None else as_path(path, "path")
        if file and (file.suffix.lower() not in _FORMATS or file.is_dir()):
            raise UserError(f"{file}: give the figure a file that ends in .png, .pdf or .svg.")
        with matplotlib.rc_context(STYLE):
            figure = draw_trade(_design(self.assumptions))
            if f"{_FROM_SIMULATED}." in self.notes:
                figure.suptitle(_FROM_SIMULATED, color=RED, size=7)
            if file:
                with atomic(file) as scratch:
                    figure.savefig(scratch, format=file.suffix[1:].lower())
        return figure

    def __repr__(self) -> str:
        return "\n".join([*self._sentences(), "", self._shown_trade().to_string(index=False)])

    def _repr_html_(self) -> str:
        headline, *lines = self._sentences()
        table = self._shown_trade().to_html(index=False, border=0)
        return html_card(headline, lines, [], self.notes, table)

    def _shown_trade(self) -> pd.DataFrame:
        table = self.trade()
        needed = table["people_needed"].astype("string").fillna("–")
        shown = {"Trials": table["trials"], "Power (%)": table["power"].map("{:.0f}".format)}
        return pd.DataFrame(shown | {f"People for {ENOUGH:.0f} %": needed})

    def _sentences(self) -> list[str]:
        design = _design(self.assumptions)
        who = "people, each in both arms" if design.is_paired else "people in each arm"
        needed = f"{self.people_needed or MOST_PEOPLE:,} {who}"
        enough = f"takes {needed}" if self.people_needed else f"is not reached with {needed}"
        if self.detectable_difference:
            enough += f", or a difference of {self.detectable_difference:.1f} points"
        chosen = " and each person's best session" if design.sessions > 1 else ""
        lasting = f", and {design.sd_difference:.1f} for a person's difference" * design.is_paired
        return [
            f"Power: {self.power:.0f} % for a difference of {design.difference:g} points at "
            f"p < {ALPHA}, with {design.people} {who}, and "
            f"{counted(design.sessions, 'session')} of {design.trials} trials in an arm.",
            f"A power of {ENOUGH:.0f} % {enough}.",
            f"About {self.share_under_70:.0f} % of people will be under 70 %, with a margin of "
            f"± {self.margin_under_70:.0f} points.",
            f"Choosing the best of eight bands{chosen} would add about "
            f"{self.selection_gain:.1f} points to the mean.",
            f"Assumed: a mean of {design.mean:.1f} %, with SDs of {design.sd_people:.1f} points "
            f"between people and {design.sd_session:.1f} between sessions{lasting}.",
        ]


def power(
    *,
    people: int | None = None,
    trials: int | None = None,
    sessions: int | None = None,
    difference: float | None = None,
    design: str | None = None,
    mean: float | None = None,
    sd_people: float | None = None,
    sd_difference: float | None = None,
    sd_session: float | None = None,
    like: "PathLike | StudyResults | None" = None,
    verbose: bool = True,
) -> StudyPower:
    """What a planned comparison of two arms can show, as `somabci power` gives it.

    What is left out comes from `like`, or else has its default. The default mean and spreads are
    those of public motor-imagery data.

    Parameters
    ----------
    people : int, default=20
        People in each arm. In a paired design they are the same people.
    trials : int, default=120
        Trials in a session, both classes together.
    sessions : int, default=1
        Sessions of a person in each arm.
    difference : float, default=5
        The true difference between the arms, in points. It never comes from `like`.
    design : {"paired", "unpaired"}, default="paired"
        Whether each person is in both arms.
    mean : float, default=70
        The mean unbiased accuracy of both arms, in percent.
    sd_people : float, default=11
        The SD of people's long-run accuracies in one arm, in points.
    sd_difference : float, default=4
        The SD of a person's true difference between the arms. Only a paired design uses it.
    sd_session : float, default=7
        The SD of a person's true accuracy between sessions, without the noise of the trials.
    like : str, Path or StudyResults, optional
        A two-class pilot study's results, which give the design, the mean and the spreads.
    verbose : bool, default=True
        Whether to log the notes. The result holds them in any case.

    Returns
    -------
    StudyPower
        `.power`, `.people_needed` and `.selection_gain` are its main numbers, and `.plot()` draws.

    Raises
    ------
    UserError
        If a value is out of range, or the pilot gives no spreads.
    """
    sizes = {"people": people, "trials": trials, "sessions": sessions, "design": design}
    spreads = {"sd_people": sd_people, "sd_difference": sd_difference, "sd_session": sd_session}
    given = sizes | spreads | {"difference": difference, "mean": mean}
    stated = {name: value for name, value in given.items() if value is not None}
    plan: _Plan = validate(_Plan, stated, "power")
    notes: list[str] = []
    if like is not None:
        from_pilot, notes = _pilot(like, plan)
        plan = validate(_Plan, from_pilot | stated, "power, with the pilot's values")
    if (higher := plan.mean + abs(plan.difference) / 2) > 100:
        raise UserError(
            f"power: with a mean of {plan.mean:g} % and a difference of {plan.difference:g} "
            f"points, one arm would have {higher:g} %. Lower one of the two."
        )
    result = _answer(plan, notes)
    if verbose:
        tell(result.notes)
    return result


def _design(plan: dict[str, Any]) -> Design:
    numbers = {name: value for name, value in plan.items() if name != "design"}
    return Design(**numbers, is_paired=plan["design"] == "paired")


def _answer(plan: _Plan, notes: list[str]) -> StudyPower:
    design = _design(plan.model_dump())
    expected = design.expected()
    low, high = wilson(plan.people * expected.share_under_70 / 100, plan.people)
    if not design.fits_the_scale:
        notes.append(
            f"Accuracies between 50 and 100 % with a mean of {plan.mean:.1f} % cannot spread this "
            "widely. The share under 70 % and the gain from selection use smaller spreads."
        )
    if 0 < abs(plan.difference) < 1:
        notes.append("The difference is in points: write 5, not 0.05, for 70 against 75 %.")
    return StudyPower(
        power=design.power(),
        people_needed=design.people_needed(),
        detectable_difference=design.detectable_difference(),
        margin_under_70=(high - low) / 2,
        assumptions=plan.model_dump(),
        notes=notes,
        **asdict(expected),
    )


def _pilot(like: "PathLike | StudyResults", plan: _Plan) -> tuple[dict[str, Any], list[str]]:
    """The pilot's values for a plan, and notes on them. `plan` stands in for what it lacks."""
    from somabci.api.results import StudyResults, load_results  # slow: it loads every analysis

    results = like if isinstance(like, StudyResults) else load_results(as_path(like, "like"))
    name, table = results.folder or results.title, results.table("sessions")
    has_other_scores = "n_classes" in table or {*table.get("metric", ())} & {"auc", "kappa"}
    if has_other_scores or "band_accuracy" not in results.table_names:
        raise UserError(f"{name}: holds no two-class accuracies. Give a pilot study that does.")
    notes = [f"{_FROM_SIMULATED}."] if results.data == "simulated" else []
    measure = "nested_accuracy" if table["nested_accuracy"].notna().all() else "accuracy"
    if measure == "accuracy" and table["band"].notna().any():
        notes.append("The pilot lacks nested accuracies, so its mean includes selection bias.")
    if table["n_trials"].isna().any():
        notes.append(f"Pilot sessions with no trial count are taken to have {plan.trials} trials.")
    trials = 1 / (1 / table["n_trials"].fillna(plan.trials)).mean()
    try:
        found = pilot_spreads(table, measure, trials, plan.sd_session)
    except Unsupported as reason:
        raise UserError(f"{name}: too small to give spreads; {reason}.") from None
    counts = table.groupby(["arm", "person"]).size()
    if (counts - 1).sum() < FEWEST_PEOPLE - 1:
        notes.append(
            "The pilot has too few repeated sessions to tell the spread between sessions from that "
            "between people. Only the answers for one session rest on the pilot alone."
        )
    is_unpaired = table["arm"].nunique() > 1 and "sd_difference" not in found
    design = "unpaired" if is_unpaired and "design" not in plan.model_fields_set else plan.design
    if design == "paired" and "sd_difference" not in {*found, *plan.model_fields_set}:
        notes.append("The pilot has no people in two arms, so 'sd_difference' keeps its default.")
    sizes = {
        "people": max(round(counts.groupby("arm").size().mean()), FEWEST_PEOPLE),
        "trials": max(round(trials), _FEWEST_TRIALS),
        "sessions": min(round(counts.mean()), _MOST_SESSIONS),
    }
    return found | sizes | {"design": design, "mean": min(max(found["mean"], 50), 99.9)}, notes
