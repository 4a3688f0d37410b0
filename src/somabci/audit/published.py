"""Each paper's headline figures, from its claims file. Imports neither SciPy nor pandas."""

from dataclasses import dataclass
from pathlib import Path

from somabci.audit.claims import HeadlineEntry
from somabci.audit.claims_files import available_claims
from somabci.audit.paper import Paper


@dataclass(frozen=True)
class Headline:
    """Accuracies and chance levels are in percent; what a paper does not print is None."""

    study: str
    title: str
    label: str  # an arm or a condition
    location: str
    accuracy: float
    sd: float | None
    people: int
    trials: int | None  # that one person's accuracy rests on
    choices: int
    chance: float  # 100 ÷ choices
    corrected_chance: float | None  # for the number of trials
    itr: float | None  # bits per minute
    illiterate: int | None  # people under 70 %


def headlines(root: Path = Path()) -> list[Headline]:
    """From the work folder's claims files; where it has none, from the shipped ones."""
    return [row for path in available_claims(root).values() for row in headlines_of(Paper(path))]


def headlines_of(paper: Paper) -> list[Headline]:
    rows = []
    for label, entry in paper.claims.headlines.items():
        with paper.explaining(f"headlines.{label}"):
            rows.append(_headline(paper, label, entry))
    return rows


def _headline(paper: Paper, label: str, entry: HeadlineEntry) -> Headline:
    def value(operand: str | None) -> float | None:
        return paper.number(operand).value if operand else None

    def count(operand: str | None) -> int | None:
        return round(paper.number(operand).value) if operand else None

    accuracy, choices = paper.number(entry.accuracy).value, paper.number(entry.choices).value
    spread = f"{entry.accuracy}.sd"
    return Headline(
        study=paper.name,
        title=paper.title,
        label=label,
        location=paper.entries[entry.accuracy].at if entry.accuracy in paper.entries else "",
        accuracy=accuracy,
        sd=value(spread if spread in paper.entries else None),
        people=round(paper.number(entry.people).value),
        trials=count(entry.trials),
        choices=round(choices),
        chance=100 / choices,
        corrected_chance=value(entry.corrected_chance),
        itr=value(entry.itr),
        illiterate=count(entry.illiterate),
    )
