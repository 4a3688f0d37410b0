"""The decoder's settings as sentences of a methods paragraph."""

from somabci.common.wording import counted, spoken
from somabci.config.decoding import Decoding


def decoding_methods(settings: Decoding) -> list[str]:
    bands = ", ".join(f"{spoken(n)} {low:g}–{high:g}" for n, (low, high) in settings.bands.items())
    direction = "causal" if settings.causal else "zero-phase"
    which = (
        "All trials were used"
        if settings.trials == "all"
        else f"The {settings.trials} {settings.trials_per_class} trials of each class were used, "
        "or all where there were fewer"
    )
    return [
        f"Each run was filtered by a {direction} Butterworth band-pass of order "
        f"{settings.filter_order} in {counted(len(settings.bands), 'band')} ({bands} Hz).",
        f"{which}, from {settings.window[0]:g} to {settings.window[1]:g} s after the cue.",
        f"Common spatial patterns ({counted(settings.filter_pairs, 'filter')} at each end) and "
        "linear discriminant analysis on log variances were fitted within each training fold of "
        f"{settings.repeats} × {settings.folds}-fold stratified cross-validation "
        f"(seed {settings.seed}).",
    ]
