"""When two spellings mean one marker, and which markers mark bad signal."""

import re
import unicodedata

# 1, 01, 1.0, and BrainVision's "S  1" with or without its type.
_CODE = re.compile(r"(?:(?:Stimulus/)?S ?)?([-+]?\d{1,18})(?:\.0*)?", re.ASCII)
_BRAINVISION_TYPE = re.compile(r"(?:Stimulus|Response|Comment)/(?=.)")
# BAD_blink, bad jaw and BrainVision's Bad Interval, but not badminton.
_BAD = re.compile(r"(?:Comment/)?(?:BAD|[Bb]ad(?![a-z]))")


def marker_key(name: str | int) -> str:
    """One spelling for all that mean the same: `1`, `01`, `1.0`, `S  1` and `Stimulus/S  1`."""
    text = " ".join(unicodedata.normalize("NFC", str(name)).split())
    while kind := _BRAINVISION_TYPE.match(text):
        text = text[kind.end() :].strip()
    code = _CODE.fullmatch(text)
    return str(int(code[1])) if code else text


def marker_type(name: str) -> str:
    """BrainVision's type, where the spelling shows one. Each type has its own codes."""
    if "Response/" in name:
        return "Response"
    if re.search(r"Stimulus/|(^|/)S *\d+$", name.strip()):
        return "Stimulus"
    return "Comment" if name.startswith("Comment/") else ""


def marks_bad_signal(name: str) -> bool:
    return _BAD.match(name) is not None
