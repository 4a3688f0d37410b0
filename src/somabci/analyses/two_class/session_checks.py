"""The optional checks of one session's accuracy."""

from collections.abc import Sequence
from typing import Any

from somabci.analyses.analysis import SessionJob
from somabci.analyses.cued.session import session_covariances
from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.settings import Checks
from somabci.decoding.checks import permutation_p, run_out_hits
from somabci.recordings.recording import Recording


def check_session(
    runs: Sequence[Recording], classes: Sequence[str], settings: Decoding, checks: Checks
) -> dict[str, float | None]:
    session = session_covariances(runs, classes, settings)
    trials = (session.covariances, session.used.label, session.used.whole_run)
    decoder: dict[str, Any] = {
        "n_folds": settings.folds,
        "n_pairs": settings.filter_pairs,
        "seed": settings.seed,
        "shuffle": settings.is_shuffled,
    }
    result: dict[str, float | None] = {}
    if checks.permutations:
        result["permutation_p"] = permutation_p(
            *trials,
            n_permutations=checks.permutations,
            n_repeats=checks.permutation_repeats,
            **decoder,
        )
    if checks.leave_one_run_out:
        hits = run_out_hits(*trials, **decoder)
        result["run_out_accuracy"] = None if hits is None else 100 * hits / len(session.used.label)
    return result


def run(runs: Sequence[Recording], job: str, checks: str) -> dict[str, Any]:
    asked = SessionJob[Decoding].model_validate_json(job)
    return check_session(runs, asked.classes, asked.settings, Checks.model_validate_json(checks))
