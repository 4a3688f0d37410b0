"""Settings of band-selected CSP-LDA. The defaults are the paper's."""

from typing import Literal

from pydantic import Field, field_validator

from somabci.common.bands import BANDS
from somabci.common.config_model import Interval, Model, Name


class Decoding(Model):
    bands: dict[Name, Interval] = Field(BANDS, min_length=1, validate_default=True)
    filter_order: int = Field(4, ge=1, le=8)
    causal: bool = False
    window: Interval = (1.0, 4.0)
    trials: Literal["first", "last", "all"] = "first"
    trials_per_class: int = Field(60, ge=2)
    filter_pairs: int = Field(3, ge=1)
    folds: int = Field(10, ge=3)
    repeats: int = Field(10, ge=1, le=1000)
    nested_repeats: int = Field(2, ge=1, le=1000)
    seed: int = Field(0, ge=0, lt=2**32)

    @field_validator("bands")
    @classmethod
    def _above_zero(cls, bands: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
        for name, (low, _) in bands.items():
            if low <= 0:
                raise ValueError(f"band '{name}' must start above 0 Hz")
        return bands
