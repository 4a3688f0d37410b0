"""The scalp patterns of the decoder's spatial filters (Haufe et al. 2014, NeuroImage 87:96)."""

from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Floats, Ints
from somabci.decoding.covariance import signal_basis
from somabci.decoding.csp import contrasted_classes, csp_filters


@dataclass(frozen=True)
class Patterns:
    """Those of one class against the rest, from the least of its power to the most."""

    shares: Floats  # the class's share of each filter's power; 0.5 is no difference
    weights: Floats  # filters × channels; in each, the largest in size is +1


def csp_patterns(covariances: Floats, labels: Ints, n_pairs: int) -> list[Patterns]:
    """Fitted on all trials. Two classes give one contrast, and more give one for each class."""
    basis = signal_basis(covariances.mean(axis=0))
    everything = np.ones((1, len(labels)), bool)
    filters = csp_filters(basis.T @ covariances @ basis, labels, everything, n_pairs)[0] @ basis.T
    contrasts = contrasted_classes(labels)
    found = []
    for label, own in zip(contrasts, np.split(filters, len(contrasts)), strict=True):
        part, rest = (covariances[mask].mean(axis=0) for mask in (labels == label, labels != label))
        weights = own @ (part + rest)
        shares = ((own @ part) * own).sum(axis=1) / (weights * own).sum(axis=1)
        largest = np.take_along_axis(weights, np.abs(weights).argmax(axis=1)[:, np.newaxis], axis=1)
        found.append(Patterns(shares, weights / largest))
    return found
