"""Calling MNE, mne-bids or MOABB without their remarks, but with their deprecation warnings.

They remark on things that we check and word ourselves. A deprecation is about our code, and is
the only notice that a later release will stop it. MNE's level "error" would hide that too.
"""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import mne

_REMARKS = (RuntimeWarning, UserWarning)


@contextmanager
def only_deprecations(*loggers: str) -> Iterator[None]:
    """`loggers` name further libraries, of which only errors are logged."""
    levels = {logger: logger.level for logger in map(logging.getLogger, loggers)}
    with warnings.catch_warnings(), mne.use_log_level("warning"):
        for category in _REMARKS:
            warnings.simplefilter("ignore", category)
        try:
            for logger in levels:
                logger.setLevel(logging.ERROR)
            yield
        finally:
            for logger, level in levels.items():
                logger.setLevel(level)
