"""One continuous run, however it is stored. Samples are read only when asked for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from somabci.arrays import Floats

BAD_SEGMENT = "BAD_segment"


@dataclass(frozen=True)
class Marker:
    sample: int
    name: str
    duration: float = 0.0  # seconds
    details: Mapping[str, str] = field(default_factory=dict)  # further columns of events.tsv


@dataclass(frozen=True)
class Recording:
    name: str  # how messages refer to it: the user's file, where there is one
    sfreq: float
    channels: tuple[str, ...]
    kinds: tuple[str, ...]  # MNE's channel types: eeg, eog, emg, ecg, stim, misc
    n_samples: int
    read: Callable[[int, int], Floats]  # start, stop → channels × samples, in µV
    markers: tuple[Marker, ...] = ()
    warnings: tuple[str, ...] = ()

    def channels_of(self, *kinds: str) -> list[str]:
        return [name for name, kind in zip(self.channels, self.kinds, strict=True) if kind in kinds]

    def pick(self, channels: Sequence[str]) -> "Recording":
        """The same run with these channels, in this order."""
        if tuple(channels) == self.channels:
            return self
        rows = [self.channels.index(name) for name in channels]
        return replace(
            self,
            channels=tuple(channels),
            kinds=tuple(self.kinds[row] for row in rows),
            read=lambda start, stop: self.read(start, stop)[rows],
        )

    def warn(self, *warnings: str) -> "Recording":
        return replace(self, warnings=(*self.warnings, *warnings))
