"""What a table's scores measure. Each is kept × 100 in the column `accuracy`."""

from dataclasses import dataclass
from typing import Literal

MetricName = Literal["accuracy", "balanced-accuracy", "auc", "kappa"]
_NOUNS = {
    "accuracy": "accuracy",
    "balanced-accuracy": "balanced accuracy",
    "auc": "AUC",
    "kappa": "kappa × 100",
}


@dataclass(frozen=True)
class Metric:
    name: MetricName = "accuracy"
    n_classes: int = 2  # the most, where sessions differ

    @property
    def noun(self) -> str:
        """For use inside a sentence."""
        return _NOUNS[self.name]

    @property
    def title(self) -> str:
        return self.noun[0].upper() + self.noun[1:]

    @property
    def unit(self) -> str:
        """What follows a value, with its space."""
        return "" if self.name == "kappa" else " %"

    @property
    def axis_label(self) -> str:
        return f"{self.title} (%)" if self.unit else self.title

    @property
    def limits(self) -> tuple[float, float]:
        return (-100.0 if self.name == "kappa" else 0.0, 100.0)

    @property
    def has_groups(self) -> bool:
        """Whether the binomial chance level and groups A–E apply: both count correct trials."""
        return self.name in ("accuracy", "balanced-accuracy")

    @property
    def has_70_line(self) -> bool:
        """Whether people under 70 % are counted. Kappa starts from 0 at chance, so they are not."""
        return self.name != "kappa"
