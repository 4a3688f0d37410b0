"""When two spellings mean one marker."""

import re
import unicodedata

# 1, 01, 1.0, and BrainVision's "S  1" with or without its type.
_CODE = re.compile(r"(?:(?:Stimulus/)?S ?)?([-+]?\d{1,18})(?:\.0*)?", re.ASCII)
_BRAINVISION_TYPE = re.compile(r"(?:Stimulus|Response|Comment)/(?=.)")


def marker_key(name: str | int) -> str:
    """One spelling for all that mean the same: `1`, `01`, `1.0`, `S  1` and `Stimulus/S  1`."""
    text = " ".join(unicodedata.normalize("NFC", str(name)).split())
    if code := _CODE.fullmatch(text):
        return str(int(code[1]))
    kind = _BRAINVISION_TYPE.match(text)
    return marker_key(text[kind.end() :]) if kind else text
