"""Surface Laplacians at the two hand areas, from the neighbours that a cap has."""

from collections.abc import Sequence

import numpy as np

from somabci.common.arrays import Floats

# Nearest first: the 10-10 cross, then the diagonals that 32-channel caps have.
_RINGS = {
    "C3": (("FC3", "C5", "C1", "CP3"), ("FC5", "FC1", "CP5", "CP1")),
    "C4": (("FC4", "C6", "C2", "CP4"), ("FC6", "FC2", "CP6", "CP2")),
}
HAND_AREAS = tuple(_RINGS)


def small_laplacians(channels: Sequence[str]) -> tuple[dict[str, Sequence[str]], Floats]:
    """Each site's neighbours, and sites × channels weights. One with no whole ring is kept."""
    neighbours: dict[str, Sequence[str]] = {
        site: next((ring for ring in rings if set(ring) <= set(channels)), ())
        for site, rings in _RINGS.items()
        if site in channels
    }
    weights = np.zeros((len(neighbours), len(channels)), "f4")
    for row, (site, ring) in zip(weights, neighbours.items(), strict=True):
        row[channels.index(site)] = 1
        for name in ring:
            row[channels.index(name)] = -1 / len(ring)
    return neighbours, weights
