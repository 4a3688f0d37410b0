"""The channels to decode: named one by one, or as a set."""

from collections.abc import Sequence

from somabci.common.errors import UserError
from somabci.common.wording import listed
from somabci.trials.finding import Trials

ALL = "all"
CHANNEL_SETS = {
    "motor": tuple(f"{row}{place}" for row in ("FC", "C", "CP") for place in "531z246"),
    "three": ("C3", "Cz", "C4"),
}
_DESCRIPTIONS = {"motor": "the FC, C and CP rows from 5 to 6", "three": "C3, Cz, C4"}


def described(asked: Sequence[str]) -> str:
    return ", ".join(_DESCRIPTIONS.get(name, name) for name in asked)


def with_channels(trials: Trials, asked: Sequence[str]) -> Trials:
    """A set gives those of its channels that the cap has. A channel that is named must be there."""
    if ALL in asked:
        return trials
    by_name = {name.casefold(): name for name in trials.channels}
    by_name |= {name: name for name in trials.channels}
    chosen: list[str] = []
    for entry in asked:
        names = CHANNEL_SETS.get(entry) or (entry,)
        found = [own for name in names if (own := _find(name, by_name))]
        if not found:
            lacking = f"none of the channels '{entry}' ({described([entry])})"
            raise UserError(
                f"{trials.runs[0].name}: the session has "
                f"{lacking if entry in CHANNEL_SETS else f'no usable EEG channel {entry!r}'}. "
                f"Under 'channels', choose from {listed(list(trials.channels), most=70)}, or "
                f"the sets {', '.join([ALL, *CHANNEL_SETS])}."
            )
        chosen += found
    return trials.pick(list(dict.fromkeys(chosen)))


def _find(name: str, by_name: dict[str, str]) -> str | None:
    if own := by_name.get(name) or by_name.get(name.casefold()):
        return own
    if name in CHANNEL_SETS["motor"]:
        return None
    # A user may write the name as the file has it, such as T3 for T7. This import is slow.
    from somabci.recordings.channels.names import standard_name

    return by_name.get(standard_name(name))
