"""Channel types in formats that leave the word to the program that wrote the file."""

import re
from collections.abc import Sequence

from somabci.recordings.channel_kinds import kind_by_name

_NOT_EEG = re.compile(
    r"meg.*|mag|grad|fid|f?nirs.*|hb[or]|gaze.*|eye.*|pupil.*|audio.*|video.*|mocap|position.*"
    r"|orientation.*|quat.*|imu|motion|force|impedances?|.*quality.*|bio"
)


def is_other_signal(word: str) -> bool:
    """Whether a channel's or a stream's type names something that is not EEG."""
    return bool(kind_by_name(word) or _NOT_EEG.fullmatch(word.lower()))


def kinds_of_types(types: Sequence[str]) -> tuple[str, ...]:
    """A word such as `signal` or `data` means EEG, unless other channels are typed EEG."""
    words = [word.strip().lower() for word in types]
    vague = "misc" if "eeg" in words else "eeg"
    return tuple(
        "eeg"
        if word in ("eeg", "")
        else kind_by_name(word) or ("misc" if is_other_signal(word) else vague)
        for word in words
    )
