"""The cells of the grid, and what a session's result says of each."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from somabci.analyses.p300.scoring import Scored, Scorer
from somabci.analyses.p300.session_folds import Split
from somabci.analyses.p300.settings import Decimation, window_name
from somabci.analyses.p300.stimuli import has_selections
from somabci.common.arrays import Floats

Features = Callable[[tuple[float, float], Decimation], Floats]  # → stimuli × channels × samples


def scored_cells(
    scorer: Scorer, features: Features, folds: Sequence[Split]
) -> Iterator[tuple[dict[str, Any], Scored]]:
    """Each cell's settings and scores. The first is the study's main cell."""
    settings = scorer.settings
    for window, decimation in product(settings.windows, settings.decimation):
        values = features(window, decimation)
        for averaging in settings.averaging:
            results = scorer.score(values, averaging, folds, settings.decoders)
            scorer.warn_about(window_name(window))
            for decoder, scored in results.items():
                cell = {"decoder": decoder, "window": window_name(window)}
                cell_size = {"averaging": averaging, "n_features": values[0].size}
                yield cell | {"decimation": decimation} | cell_size, scored


def cell_result(cell: dict[str, Any], scored: Scored, most: int | None) -> dict[str, Any]:
    """Accuracies in percent, from at most so many repetitions."""
    tested, averaging = scored.tested, cell["averaging"]
    result = cell | {
        "auc": scored.auc,
        "auc_all": scored.area(tested),
        "n_epochs": int(averaging * tested.sum()),
        "n_rejected": int((averaging - scored.n_clean[tested]).sum()),
        "n_repaired": int(scored.n_repaired[tested].sum()),
    }
    if not has_selections(scored.units):
        return result | {"n_selections": 0, "single_trial_accuracy": None, "curve": []}
    contest = scored.contest
    by_length = 100 * contest.hits().mean(axis=0)[: most and most // averaging]
    return result | {
        "n_selections": len(contest.target),
        "single_trial_accuracy": 100 * contest.single_hits().mean(),
        "curve": [
            {
                "repetitions": averaging * length,
                "used": averaging * contest.used(np.full(len(contest.target), length)).mean(),
                "accuracy": accuracy,
            }
            for length, accuracy in enumerate(by_length, 1)
        ],
    }
