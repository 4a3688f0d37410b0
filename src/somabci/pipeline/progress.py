"""One progress bar, with the time left."""

import time
from collections.abc import Callable
from typing import TextIO

_BAR = 30
_SECONDS_BETWEEN_LINES = 60  # where the output is a file, and a line cannot be replaced
_SHARE_FOR_AN_ESTIMATE = 0.05


class ProgressBar:
    def __init__(self, stream: TextIO, clock: Callable[[], float] = time.monotonic) -> None:
        self._stream = stream
        self._clock = clock
        self._start = self._last_line = clock()
        self._is_open = False

    def show(self, done: int, total: int) -> None:
        now = self._clock()
        text = f"{done} of {total} jobs ({100 * done // total} %){self._time(done, total, now)}"
        if self._stream.isatty():
            bar = ("━" * (_BAR * done // total)).ljust(_BAR, "·")
            # The cursor goes back, so that a message from a job starts on the left.
            self._stream.write(f"\x1b[K{bar} {text}" + ("\n" if done == total else "\r"))
            self._is_open = done < total
        elif done == total or now - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = now
            self._stream.write(f"{text}\n")
        self._stream.flush()

    def clear(self) -> None:
        """Before any other text. The next job that ends draws the bar again."""
        if self._is_open:
            self._stream.write("\x1b[K")
            self._stream.flush()
            self._is_open = False

    def _time(self, done: int, total: int, now: float) -> str:
        spent = now - self._start
        if done == total:
            return f", in {_minutes(spent)}"
        if done < _SHARE_FOR_AN_ESTIMATE * total:
            return ""
        return f", about {_minutes(spent * (total - done) / done)} left"


def _minutes(seconds: float) -> str:
    return "{}:{:02d}".format(*divmod(round(seconds), 60))
