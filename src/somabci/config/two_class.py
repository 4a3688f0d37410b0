"""A study that decodes two classes a session and compares its arms."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from somabci.config.base import Model, Name
from somabci.config.decoding import Decoding
from somabci.config.physiology import Physiology
from somabci.config.study import BaseStudy


class Statistics(Model):
    chance_quantile: float = Field(0.995, gt=0.5, lt=1)
    alpha: float = Field(0.05, gt=0, lt=1)
    focus_band: Name = "beta"
    band_contrast: tuple[Name, Name] = ("upper_alpha", "lower_alpha")


class TwoClassStudy(BaseStudy):
    analysis: Literal["two-class"] = "two-class"
    decoding: Decoding = Field(default_factory=Decoding)
    physiology: Physiology = Field(default_factory=Physiology)
    statistics: Statistics = Field(default_factory=Statistics)

    def check_classes(self, classes: Sequence[str]) -> None:
        if len(classes) != 2:
            raise ValueError(f"needs two classes, not {len(classes)}; name two under 'classes'")
