"""The paper's frequency bands, and the ways in which people spell a band's name."""

import re

from somabci.common.wording import key

BANDS: dict[str, tuple[float, float]] = {
    "lower_alpha": (8, 10),
    "upper_alpha": (10, 13),
    "lower_beta": (13, 20),
    "upper_beta": (20, 26),
    "alpha": (8, 13),
    "beta": (13, 26),
    "alpha_beta": (8, 26),
    "eta": (10, 16),
}
_SPELLINGS = {"α": "alpha", "β": "beta", "η": "eta", "μ": "mu", "θ": "theta", "γ": "gamma"} | {
    "δ": "delta",
    "low": "lower",
    "high": "upper",
    "higher": "upper",
}
_RHYTHMS = {"delta", "theta", "alpha", "mu", "smr", "beta", "eta", "gamma", "broadband"}
_FILLER = {"acc", "accuracy", "band", "hz", "percent", "pct", "and", "to"}


def band_name(written: str) -> str:
    """Our name for one of the default bands, however it is spelt; any other as it is written."""
    words, edges = _parse(written)
    for name, own_edges in BANDS.items():
        named = "".join(words) == name.replace("_", "")
        if (named and edges in ((), own_edges)) or (not words and edges == own_edges):
            return name
    return written


def names_a_band(header: str) -> bool:
    words, edges = _parse(header)
    if band_name(header) in BANDS:
        return True
    if not words:
        return len(edges) == 2
    return bool(_RHYTHMS & set(words)) and set(words) <= _RHYTHMS | {"lower", "upper", "mid"}


def _parse(written: str) -> tuple[list[str], tuple[float, ...]]:
    """`Low α (8–10 Hz)` → lower, alpha; 8, 10."""
    words = [_SPELLINGS.get(word, word) for word in re.findall(r"[^\W\d_]+", key(written))]
    numbers = re.findall(r"[0-9]+(?:\.[0-9]+)?", written)
    return [word for word in words if word not in _FILLER], tuple(map(float, numbers))
