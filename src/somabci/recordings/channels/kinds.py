"""Which channels are EEG. Most formats call every channel so, and only its name says otherwise."""

import re

DROPPED = "'reading.drop' lists it"  # as the reason why a channel is not analysed
_BY_NAME = {
    "eog": r".*eog.*|[hv]eo[lrud]?|loc|roc",
    "emg": r".*emg.*",
    "ecg": r".*e[ck]g.*",
    "stim": r"(status|trig|trigger|triggers|stim|sti|markers?|mkr|events?)([ _]?(\d+|channel))?",
    "misc": r"(acc|accel|accelerometer|gyro|gyroscope|aux|exg|erg|gsr|eda|resp|temp|plet|pleth|ppg"
    r"|spo2|misc|counter|battery|validation|time|timestamp|photo|photodiode)[ _-]?(\d*|[xyz])"
    r"|[xyz]_dir|(left|right)[ _]aux|aux[ _](left|right)|gyr[ _]?[xyz]|battery level"
    r"|validation indicator|(accel|analog|digital) channel \d+.*"
    # The inputs for other sensors of ANT Neuro and TMSi, and of Nihon Kohden.
    r"|(bip|bipolar|dc)[ _-]?\d+|pol (e|x\d+|\$.+)|pulse|etco2|co2wave",
}
_IN_WORDS = {kind: kind.upper() for kind in ("eeg", "eog", "emg", "ecg")} | {
    "stim": "a trigger",
    "misc": "not EEG",
    "bad": "bad",
}


def kind_by_name(name: str) -> str | None:
    text = name.strip(" .+").lower().removeprefix("eeg ").removesuffix("-ref")
    # Nihon Kohden's EDF has POL before every input but the usual sites, also before other EEG.
    fitting = (kind for kind, names in _BY_NAME.items() if re.fullmatch(f"(pol )?({names})", text))
    return next(fitting, None)


def kind_and_reason(name: str, in_file: str, in_table: str | None) -> tuple[str, str]:
    """From a channel's name, its type in the file, and its type in a BIDS channels.tsv."""
    if in_table:
        return in_table, f"channels.tsv says that it is {_IN_WORDS[in_table]}"
    if in_file in ("eeg", "misc") and (by_name := kind_by_name(name)):
        return by_name, f"its name says that it is {_IN_WORDS[by_name]}"
    if in_file == "eeg":
        return in_file, "its type, name and signal all fit EEG"
    return in_file, f"the file says that it is {_IN_WORDS[in_file]}"


def stated_kind(word: str) -> str:
    """A channel type as BIDS or XDF writes it: EEG, VEOG, TRIG."""
    return "eeg" if word.lower() == "eeg" else kind_by_name(word) or "misc"
