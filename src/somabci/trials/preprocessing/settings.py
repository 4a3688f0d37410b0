"""The `preprocess` section of a study, and the fixed choices that its methods state."""

from typing import Any, Literal

from pydantic import field_validator

from somabci.common.config_model import Model, Names

AVERAGE, LAPLACIAN = "average", "laplacian"
NOISY = 5.0  # times the typical size of the cap's channels
HIGH_PASS = 1.0  # Hz, for fitting
MOST_COMPONENTS = 20
EYE_CORRELATION = 0.5  # with an eye channel, from which a component is taken out
ROBUST_SDS = 3.0  # above the median trial, for `reject: auto`
# In points. Two analyses of a session that are equally good differ by about 5.
LARGE_DROP, LARGE_MEAN_DROP = 15.0, 5.0


class Preprocess(Model):
    interpolate: bool = False
    eog: Names | None = None
    ica: bool = False  # with `eog`, those channels only show which components are the eyes'
    reference: Names | None = None
    reject: float | Literal["auto"] | None = None  # µV from a trial's lowest to its highest point

    @field_validator("eog", "reference", "reject", mode="before")
    @classmethod
    def _false_is_off(cls, value: Any) -> Any:
        if value is True:
            raise ValueError("needs a value, not 'true'; docs/preprocessing.md has examples")
        return None if value is False else value

    @field_validator("reject", mode="before")
    @classmethod
    def _in_microvolts(cls, limit: Any) -> Any:
        is_number = isinstance(limit, int | float) and limit >= 1
        if not (is_number or isinstance(limit, bool) or limit in (None, "auto")):
            raise ValueError("must be a limit in µV, such as 150, or 'auto'")
        return limit

    @property
    def is_on(self) -> bool:
        return bool(self.interpolate or self.corrects_eyes or self.reference or self.reject)

    @property
    def corrects_eyes(self) -> bool:
        return bool(self.eog or self.ica)

    def comparisons(self) -> dict[str, "Preprocess"]:
        """What the accuracy is compared with, by the name of what is left out."""
        others = self.model_copy(update={"eog": None, "ica": False})
        eyes = {"eyes": others} if self.corrects_eyes and others.is_on else {}
        return {"preprocessing": Preprocess(), **eyes} if self.is_on else {}


def eye_caution(what: str, before: float, after: float) -> str:
    return (
        f"Caution: {what} drops from {before:.1f} to {after:.1f} % when the eyes are taken out of "
        "the EEG. Without that correction, the decoder was probably using the eyes."
    )
