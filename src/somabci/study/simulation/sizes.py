"""How much a simulated cohort may ask for. A run is made in memory, and every one is stored."""

from collections.abc import Sequence
from dataclasses import dataclass

MOST_SESSIONS = 2000
MOST_VALUES = {"run": 60 * 10**6, "session": 250 * 10**6, "cohort": 20 * 10**9}
MOST_EVENTS = 30_000  # trials or stimuli in a session
_FEWEST_ROWS = 16  # the sources take this much memory, however few channels there are


@dataclass(frozen=True)
class RunSize:
    seconds: float  # at most
    n_events: int


def check_sessions(n_sessions: int) -> None:
    if n_sessions > MOST_SESSIONS:
        raise ValueError(
            f"the simulation has {n_sessions:,} sessions, over the limit of {MOST_SESSIONS:,}. "
            "List fewer 'subjects', or lower 'sessions'"
        )


def check_size(
    runs: Sequence[RunSize], sfreq: float, n_channels: int, n_sessions: int, keys: str
) -> None:
    """Raise ValueError if these runs of a session are too much. `keys` set their length."""
    check_sessions(n_sessions)
    session = sum(run.seconds for run in runs)
    lengths = {
        "run": max(run.seconds for run in runs),
        "session": session,
        "cohort": session * n_sessions,
    }
    for part, seconds in lengths.items():
        rows = max(n_channels, _FEWEST_ROWS) if part == "run" else n_channels
        if seconds > (most := MOST_VALUES[part] / (sfreq * rows)):
            raise ValueError(
                f"a simulated {part} would last up to {seconds / 3600:.3g} hours, over the limit "
                f"of {most / 3600:.3g} hours for {n_channels} channels at {sfreq:g} Hz. "
                f"Lower {keys}" + (", or list fewer 'subjects'" if part == "cohort" else "")
            )
    if (n_events := sum(run.n_events for run in runs)) > MOST_EVENTS:
        raise ValueError(
            f"a simulated session would have {n_events:,} trials or stimuli, over the limit of "
            f"{MOST_EVENTS:,}. Lower {keys}"
        )
