"""Which epochs hold a blink, an electrode pop or the like. No label is ever looked at."""

from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Floats, Mask
from somabci.common.errors import UserError

# Clean EEG spans about 40 µV in an epoch, and the customary limit is 100 µV. The ratio, unlike the
# number, also fits children, dry electrodes and files in an amplifier's own units.
LIMIT_IN_MEDIANS = 2.5


@dataclass(frozen=True)
class Artefacts:
    ranges: Floats  # stimuli × channels: an epoch's highest value minus its lowest
    marked: Mask  # the file marks a part of the epoch as bad

    def clean(self, train: Mask, reject: bool | float) -> Mask:
        """Every epoch within the limits, which come from the training epochs alone."""
        if reject is False:
            return np.ones_like(self.marked)
        limits = fitted_limits(self.ranges[train & ~self.marked]) if reject is True else reject
        return np.asarray((self.ranges <= limits).all(axis=1) & ~self.marked)


def check_enough_left(origin: str, is_target: Mask, chosen: Mask, clean: Mask) -> None:
    for name, own in (("targets", chosen & is_target), ("non-targets", chosen & ~is_target)):
        if (left := (own & clean).sum()) < min(own.sum(), 2):
            raise UserError(
                f"{origin}: only {left} of {own.sum()} {name} are free of artefacts and bad "
                "segments. Set 'decoding.reject' to a higher limit in µV or to false, list a bad "
                "channel under 'reading.drop', or leave the session out."
            )


def fitted_limits(ranges: Floats) -> Floats:
    """For each channel, a multiple of the median range of the epochs that are within that limit."""
    limits = np.full(ranges.shape[1], np.inf)
    for channel, own in enumerate(np.sort(ranges, axis=0).T):
        # While an electrode is off or saturated, its trace is nearly flat and is no yardstick.
        own = own[own > np.percentile(own, 75) / 20] if len(own) else own
        while len(own):
            limits[channel] = LIMIT_IN_MEDIANS * np.median(own)
            if own[-1] <= limits[channel]:
                break
            own = own[own <= limits[channel]]
    return limits
