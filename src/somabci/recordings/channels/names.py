"""Channel names in their standard spelling, and their places on the head."""

import re
from collections.abc import Sequence
from functools import cache

import mne
import numpy as np

from somabci.common.arrays import Floats

_ALIASES = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
# Neuroscan's cerebellar sites keep their names and borrow the nearest 10-05 positions.
_NEAREST_POSITIONS = {"CB1": "POO7", "CB2": "POO8"}
# A site, perhaps after the word EEG and before its reference: "EEG C3-Ref".
_DECORATED_NAME = re.compile(
    r"(?:eeg[ _:.-]*)?([a-z0-9]+)(?:[ _:-]+(?:ref|le|ar|av|avg|car|eeg|[am][12]|a1a2|m1m2))?"
)


@cache
def template() -> mne.channels.DigMontage:
    """The 10-05 template in head coordinates."""
    return mne.channels.transform_to_head(mne.channels.make_standard_montage("colin27_1005"))


@cache
def _template_positions() -> dict[str, Floats]:
    positions = template().get_positions()["ch_pos"]
    return positions | {name: positions[site] for name, site in _NEAREST_POSITIONS.items()}


@cache
def _spellings() -> dict[str, str]:
    return {name.lower(): name for name in _template_positions()} | _ALIASES


def standard_name(name: str) -> str:
    """`Fc5.` → `FC5`, `EEG T3-Ref` → `T7`; a name that is no 10-05 site stays as it is."""
    site = _DECORATED_NAME.fullmatch(name.strip(" .").lower())
    return _spellings().get(site[1], name) if site else name


def standard_names(names: Sequence[str]) -> tuple[str, ...]:
    """As `standard_name`, except where two channels would end up with one name."""
    renamed = [standard_name(name) for name in names]
    pairs = zip(names, renamed, strict=True)
    return tuple(new if renamed.count(new) == 1 else old for old, new in pairs)


def is_scalp_site(name: str) -> bool:
    return standard_name(name) in _template_positions()


def names_electrodes(name: str) -> bool:
    """Whether it is a site, or a bipolar pair of sites such as `C3-P3` or `EEG FC3:CP3`."""
    parts = re.split(r"[\s_:/\u2013\u2212-]+", name.strip(" .").lower().removeprefix("eeg"))
    sites = [part for part in parts if part]
    return is_scalp_site(name) or (len(sites) == 2 and all(map(is_scalp_site, sites)))


def positions(names: Sequence[str]) -> dict[str, Floats]:
    """Template positions in metres, head coordinates, of those channels that have one."""
    known = _template_positions()
    return {
        name: np.array(known[standard_name(name)]) for name in names if standard_name(name) in known
    }
