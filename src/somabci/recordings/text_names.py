"""What the name of a text file's column says that it holds."""

import re

from somabci.common.table_files import key
from somabci.recordings.channel_kinds import kind_by_name

_UNIT = re.compile(r"(.+?)(?:\s*[(\[]([^()\[\]]*)[)\]]|[ _]([uµμm]V))")
_PREFIX = re.compile(r"(?i)(eeg|raw)[._](?=[a-z])")
_ELECTRODE = re.compile(
    r"(eeg_)?((fp|af|fc|ft|cp|tp|po|[fctpoi])(z|\d\d?h?)|[am][12])(_.*)?"
    r"|(eeg|exg_channel|eeg_channel|eeg_ch|channel|chan|ch|electrode|e)_?\d+"
)
_TIME = re.compile(
    r"((lsl|unix|original|device|system|elapsed|date)_?)?(time(_?stamps?)?|times|t|ts|seconds)"
    r"(_(s|sec|seconds|ms|msec|us|μs|ns|formatted|unix|lsl|\d+hz))?"
)
_COUNTER = re.compile(
    r"(sample|package|packet)s?(_?(index|idx|number|num|no|id|count|counter))?"
    r"|counter|cnt|index|unnamed_0"
)
_LABELS = re.compile(
    r"labels?|class|stimulus|condition|cue|annotations?|trial_type|(event|marker|stim)_?(code|value)"
)


def name_and_unit(header: str) -> tuple[str, str]:
    """`EEG.C3 (mV)` → `C3`, `mV`."""
    found = _UNIT.fullmatch(header)
    name, unit = (found[1], found[2] or found[3] or "") if found else (header, "")
    return (name[prefix.end() :] if (prefix := _PREFIX.match(name)) else name), unit


def role_by_name(header: str) -> str | None:
    """`time`, `counter`, `markers`, `eeg`, or another kind of channel."""
    name = name_and_unit(header)[0]
    if _TIME.fullmatch(key(name)):
        return "time"
    if _COUNTER.fullmatch(key(name)):
        return "counter"
    if (kind := kind_by_name(name)) == "stim" or _LABELS.fullmatch(key(name)):
        return "markers"
    return kind or ("eeg" if _ELECTRODE.fullmatch(key(name)) else None)
