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
def only_deprecations() -> Iterator[None]:
    """Errors are still logged. It can also decorate a function."""
    disabled = logging.root.manager.disable
    with warnings.catch_warnings(), mne.use_log_level("warning"):
        for category in _REMARKS:
            warnings.simplefilter("ignore", category)
        # MOABB and pooch make their remarks through loggers of their own.
        logging.disable(logging.WARNING)
        try:
            yield
        finally:
            logging.disable(disabled)
