"""Settings of band-selected CSP-LDA. The defaults are the paper's."""

from typing import Literal, Self

from pydantic import Field, model_validator

from somabci.analyses.cued_trials.map_settings import Band
from somabci.common.bands import BANDS
from somabci.common.config_model import CueSpan, Model, Name, Names

_MOST_FITS = 100_000
Split = Literal["shuffled", "chronological"]


class Decoding(Model):
    bands: dict[Name, Band] = Field(BANDS, min_length=1, max_length=100, validate_default=True)
    filter_order: int = Field(4, ge=1, le=8)
    causal: bool = False
    window: CueSpan = (1.0, 4.0)
    channels: Names = ("all",)  # channels, or the sets in channel_sets.py
    trials: Literal["first", "last", "all"] = "first"
    trials_per_class: int = Field(60, ge=2)
    filter_pairs: int = Field(3, ge=1)
    split: Split = "shuffled"
    folds: int = Field(10, ge=3)
    repeats: int = Field(10, ge=1, le=1000)
    nested_repeats: int = Field(2, ge=1, le=1000)
    seed: int = Field(0, ge=0, lt=2**32)

    @property
    def is_shuffled(self) -> bool:
        return self.split == "shuffled"

    @property
    def n_repeats(self) -> int:
        """Chronological folds can be made in one way only."""
        return self.repeats if self.is_shuffled else 1

    @property
    def n_nested_repeats(self) -> int:
        return min(self.nested_repeats, self.n_repeats)

    @model_validator(mode="after")
    def _work_is_bounded(self) -> Self:
        pairs = self.folds * (self.folds - 1) // 2
        fits = self.folds * self.n_repeats + pairs * self.n_nested_repeats
        if fits > _MOST_FITS:
            raise ValueError(
                f"this asks for {fits:,} fits in each band, over the limit of {_MOST_FITS:,}. "
                "Lower 'folds', 'repeats' or 'nested_repeats'"
            )
        return self
