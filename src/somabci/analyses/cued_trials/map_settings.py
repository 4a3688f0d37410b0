"""Settings of the ERD/ERS and R² maps."""

from typing import Annotated

from pydantic import AfterValidator, Field

from somabci.common.config_model import Interval, Model

DEFAULT_BASELINE = (-1.0, -0.2)
MAP_TABLES = ("erd", "r2", "rejection", "erd_maps", "r2_maps")
_NARROWEST = 0.01  # Hz; such a filter needs 12 minutes of signal on each side of a trial


def _can_be_filtered(band: tuple[float, float]) -> tuple[float, float]:
    if band[0] <= 0:
        raise ValueError("a band must start above 0 Hz")
    if round(min(band[0], band[1] - band[0]), 9) < _NARROWEST:
        raise ValueError(f"a band's start and width must be at least {_NARROWEST} Hz")
    return band


Band = Annotated[Interval, AfterValidator(_can_be_filtered)]
Cycles = Annotated[float, Field(ge=2, le=50)]


class Measures(Model):
    """What to measure in the sessions of one set. It is made from a study's settings."""

    classes: tuple[str, ...]
    reject: bool
    baseline: Interval
    window: Interval
    erd_bands: dict[str, Interval]  # rejection and the curves go by the first
    r2_bands: dict[str, tuple[float, float]]  # equal ends stand for one frequency
    tasks: tuple[tuple[str, ...], ...]  # the classes that each R² tells apart
    cycles: float | None
    burst: Interval | None = None
    curves: Interval | None = None

    @property
    def periods(self) -> dict[str, tuple[float, float]]:
        burst = {"burst": self.burst} if self.burst else {}
        return {"baseline": self.baseline, "task": self.window} | burst

    @property
    def span(self) -> tuple[float, float]:
        """All that is read of a trial."""
        times = [time for period in (*self.periods.values(), self.curves or ()) for time in period]
        return min(times), max(times)
