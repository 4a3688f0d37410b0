"""Which channels are EEG. Most formats call every channel so, and only its name says otherwise."""

import re

_BY_NAME = {
    "eog": r".*eog.*|[hv]eo[lrud]?|loc|roc",
    "emg": r".*emg.*",
    "ecg": r".*e[ck]g.*",
    "stim": r"(status|trig|trigger|triggers|stim|sti|markers?|mkr|events?)([ _]?(\d+|channel))?",
    "misc": r"(acc|accel|accelerometer|gyro|gyroscope|aux|exg|erg|gsr|eda|resp|temp|plet|pleth|ppg"
    r"|spo2|misc|counter|battery|validation|time|timestamp|photo|photodiode)[ _-]?(\d*|[xyz])"
    r"|[xyz]_dir",
}


def kind_by_name(name: str) -> str | None:
    text = name.strip(" .+").lower().removeprefix("eeg ")
    return next((kind for kind, names in _BY_NAME.items() if re.fullmatch(names, text)), None)


def stated_kind(word: str) -> str:
    """A channel type as BIDS or XDF writes it: EEG, VEOG, TRIG."""
    return "eeg" if word.lower() == "eeg" else kind_by_name(word) or "misc"
