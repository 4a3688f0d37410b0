"""Each channel's unit, as a header spells it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from somabci.common.wording import listed
from somabci.recordings.channel_kinds import kind_by_name

# Japanese programs write µ in Shift JIS, which reads as \x83ê, and DOS programs as æ.
_PREFIXES = {"": 1e6, "m|milli": 1e3, "u|μ|micro|âμ|\x83ê|æ": 1.0, "n|nano": 1e-3, "p|pico": 1e-6}
# No unit, or µV with its first letter spoiled.
_NOT_STATED = re.compile(r"(?i)[?-]*|n/?a|none|unknown|.{1,4}V")


def microvolts_in(unit: str) -> float | None:
    text = unicodedata.normalize("NFKC", unit).lower().strip(" []()")
    fitting = (size for p, size in _PREFIXES.items() if re.fullmatch(f"({p}) ?v(olts?)?", text))
    return next(fitting, None)


def scales_and_kinds(
    names: Sequence[str], units: Sequence[str]
) -> tuple[list[float], list[str], list[str]]:
    """Each channel's factor to µV and its kind by name and unit, and a note on any guess."""
    stated = [microvolts_in(unit) for unit in units]
    kinds = [kind_by_name(name) or "eeg" for name in names]
    rows = zip(units, stated, kinds, strict=True)
    usual = Counter((unit, size) for unit, size, kind in rows if size and kind == "eeg")
    scales = [size or 1.0 for size in stated]
    if not usual:  # the size of the signal must then tell its unit
        return scales, kinds, []
    ((usual_unit, usual_size), _), *_ = usual.most_common()
    guessed = []
    for index in (n for n, kind in enumerate(kinds) if kind == "eeg" and not stated[n]):
        if _NOT_STATED.fullmatch(units[index]):
            scales[index] = usual_size
            guessed.append(names[index])
        else:
            kinds[index] = "misc"
    note = f"no readable unit for {listed(guessed)}: read in {usual_unit}, as the other channels."
    return scales, kinds, [note] * bool(guessed)
