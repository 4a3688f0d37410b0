"""How large a recording may be, and the errors for a file that is not what its header says."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from somabci.common.errors import UserError

MAX_CHANNELS = 512
MAX_BYTES = 4 * 2**30
MAX_MARKERS = 200_000
MAX_HEADER_BYTES = 2**24
SFREQ_RANGE = (1.0, 1e6)


def check_channels(path: Path, n_channels: int) -> None:
    if n_channels < 1:
        raise damaged(path, f"its header gives {n_channels} channels")
    if n_channels > MAX_CHANNELS:
        raise UserError(
            f"{path}: gives {n_channels} channels, over the limit of {MAX_CHANNELS}. "
            "Export fewer channels; if it has fewer, its header is damaged."
        )


def check_bytes(path: Path, n_bytes: int) -> None:
    if n_bytes > MAX_BYTES:
        raise UserError(
            f"{path}: gives {n_bytes / 2**30:.4g} GiB of data, over the limit of 4 GiB per run. "
            "Split it into runs; if it is smaller, its header is damaged."
        )


def check_markers(path: Path | str, n_markers: int) -> None:
    if n_markers > MAX_MARKERS:
        raise UserError(
            f"{path}: has over {MAX_MARKERS:,} markers, the limit for a run. "
            "Check that 'reading.trigger' names a trigger, or split the file into runs."
        )


def check_sfreq(path: Path, sfreq: float) -> None:
    if not SFREQ_RANGE[0] <= sfreq <= SFREQ_RANGE[1]:
        raise damaged(path, f"it gives a sampling rate of {sfreq:g} Hz")


def check_whole(path: Path, expected_bytes: int) -> None:
    """The file is at least as long as its header promises."""
    if (size := path.stat().st_size) < expected_bytes:
        raise truncated(path, f"it has {size:,} bytes where {expected_bytes:,} are expected")


def truncated(path: Path, evidence: str) -> UserError:
    return UserError(f"{path}: is truncated ({evidence}). Copy or export the file again.")


def damaged(path: Path, evidence: str) -> UserError:
    return UserError(f"{path}: is damaged ({evidence}). Copy or export the file again.")


def missing_part(path: Path, part: str) -> UserError:
    return UserError(f"{path}: its companion file {part} is missing. Put it in the same folder.")


@contextmanager
def library_errors(path: Path, what: str) -> Iterator[None]:
    """Other people's readers raise errors of every type for a bad file, and print and warn.

    Our own checks speak of the file. Warnings that something is deprecated still show.
    """
    try:
        with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
            for category in (UserWarning, RuntimeWarning, BytesWarning, ResourceWarning):
                warnings.simplefilter("ignore", category)
            yield
    except (UserError, PermissionError, Warning):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise UserError(
            f"{path}: cannot be read as {what} ({cause}). Copy or export the file again."
        ) from error
