"""Which epochs hold a blink, an electrode pop or the like. No label is ever looked at."""

from dataclasses import dataclass, replace

import numpy as np

from somabci.common.arrays import Floats, Mask
from somabci.common.errors import UserError
from somabci.decoding.epoch_repair import Screened, fitted_limits, screen_epochs


@dataclass(frozen=True)
class Artefacts:
    ranges: Floats  # stimuli × channels: an epoch's highest value minus its lowest
    marked: Mask  # the file marks a part of the epoch as bad

    def clean(self, train: Mask, reject: bool | float) -> Mask:
        """The epochs whose range is within the limits, which come from `train` alone."""
        if reject is False:
            return ~self.marked
        limits = fitted_limits(self.ranges[train & ~self.marked]) if reject is True else reject
        return np.asarray((self.ranges <= limits).all(axis=1) & ~self.marked)

    def screen(self, features: Floats, train: Mask, reject: bool | float) -> Screened:
        """For decoding. Unless the user sets the limit, single channels are repaired first."""
        if reject is not True:
            return Screened(features, np.zeros_like(train), self.clean(train, reject))
        screened = screen_epochs(features, train & ~self.marked)
        return replace(screened, clean=screened.clean & ~self.marked)


def check_enough_left(origin: str, is_target: Mask, chosen: Mask, clean: Mask) -> None:
    for name, own in (("targets", chosen & is_target), ("non-targets", chosen & ~is_target)):
        if (left := (own & clean).sum()) < min(own.sum(), 2):
            raise UserError(
                f"{origin}: only {left} of {own.sum()} {name} are free of artefacts and bad "
                "segments. Set 'decoding.reject' to a higher limit in µV or to false, list a bad "
                "channel under 'reading.drop', or leave the session out."
            )
