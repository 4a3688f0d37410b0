"""The methods paragraph of a P300 study, from the settings in force."""

from collections.abc import Iterator, Sequence

from somabci.analyses.p300.settings import (
    DECODER_NAMES,
    SAMPLES_PER_CYCLE,
    P300Decoding,
    P300Study,
    window_name,
)
from somabci.common.wording import counted
from somabci.decoding.epoch_repair import LIMIT_IN_MEDIANS

_TESTS = {
    "paired_t": "paired t test",
    "wilcoxon": "Wilcoxon's signed-rank test (normal approximation)",
}
_FOLDS = {
    "runs": "Each run was left out in turn",
    "first_run": "Decoders were trained on a session's first run and tested on its other runs",
    "people": "Each person was tested with decoders trained on the other people of the set",
    "test": "Decoders were trained on the training runs and tested on the test runs",
}


def p300_methods(study: P300Study, has_online: bool, has_selections: bool) -> Iterator[str]:
    decoding, statistics, erp = study.decoding, study.statistics, study.erp
    yield from _features(decoding)
    yield from (_decoder(name, decoding) for name in decoding.decoders)
    if has_selections:
        yield from _selections(study, has_online)
    else:
        stretches = f"{decoding.folds} successive stretches of stimuli were each tested in turn"
        yield (
            f"{_FOLDS.get(str(decoding.folds), f'In a session, {stretches}')}; everything was "
            "fitted on training data alone, and no training epoch overlapped a tested one."
        )
    around = f"the mean within {1000 * erp.around_peak:g} ms of " if erp.around_peak else ""
    yield (
        f"P300 amplitude is {around}the highest point of a session's average in "
        f"{window_name(erp.peak)}. A person's sessions were averaged, and conditions compared by "
        f"{_TESTS[statistics.test]}, two-sided at α = {statistics.alpha:g}."
    )


def _selections(study: P300Study, has_online: bool) -> Iterator[str]:
    decoding, statistics = study.decoding, study.statistics
    folds = _FOLDS.get(str(decoding.folds), f"Blocks were tested in {decoding.folds} folds")
    most = f"first {counted(decoding.repetitions, 'repetition')}" if decoding.repetitions else ""
    yield (
        f"{folds}; no block was split, and everything was fitted on training data alone. Scores "
        f"were averaged by stimulus over a selection's {most or 'repetitions'}; the highest won."
    )
    if has_online:
        yield (
            "Online blocks were replayed with a decoder trained on all offline blocks, stopping at "
            f"{decoding.stop_after} equal decisions in a row."
        )
    gap = statistics.seconds_between
    yield (
        "The information transfer rate is Wolpaw's, zero at or below chance, over the time of the "
        f"stimuli {f'plus {gap:g} s per selection' if gap else 'alone'}."
    )


def _features(settings: P300Decoding) -> Iterator[str]:
    runs = f"Runs were {_filter(settings.band)}"
    if settings.response_band:
        runs += f" for decoding and {_filter(settings.response_band)} for the responses"
    yield f"{runs} (Butterworth, order {settings.filter_order}, forwards and backwards)."
    if low := (settings.response_band or settings.band)[0]:
        yield f"For the responses, any piece of a run under {1 / low:.3g} s was only low-passed."
    if baseline := settings.response_baseline:
        where = "each epoch" if settings.feature_baseline else "the responses, but not the features"
        yield f"The mean over {window_name(baseline)} was subtracted from {where}."
    windows = _either([window_name(window) for window in settings.windows])
    yield from _rejection(settings.reject)
    least = f"the largest factor that leaves {SAMPLES_PER_CYCLE * settings.band[1]:g} Hz"
    factors = [least if factor == "auto" else factor for factor in settings.decimation]
    yield f"Features were all channels in {windows}, decimated by {_either(factors)}."
    if share := settings.winsorise:
        yield f"Each channel was winsorised at percentiles {share:g} and {100 - share:g}."
    if settings.averaging != (1,):
        yield f"Successive epochs of a stimulus were averaged by {_either(settings.averaging)}."
    if settings.balance:
        yield "Training used as many non-targets as targets, drawn at random."


def _filter(band: tuple[float, float]) -> str:
    low, high = band
    return f"band-passed at {low:g}–{high:g} Hz" if low else f"low-passed at {high:g} Hz"


def _rejection(reject: bool | float) -> Iterator[str]:
    rejected = "An epoch was rejected if it touched a stretch marked bad, or if a channel"
    if reject is True:
        yield (
            "For decoding, a channel of an epoch that the others did not explain was replaced by "
            f"their prediction. {rejected} still reached {LIMIT_IN_MEDIANS:g} times its median "
            "peak in the clean training epochs. The responses were not repaired, and left out "
            f"epochs with {LIMIT_IN_MEDIANS:g} times a channel's median range."
        )
    elif reject:
        yield f"{rejected}'s peak-to-peak range was over {reject:g} µV."
    else:
        yield "An epoch was rejected only if it touched a stretch marked bad."


def _decoder(name: str, settings: P300Decoding) -> str:
    if name == "shrinkage_lda":
        return "Shrinkage LDA had standardised features and Ledoit and Wolf's shrinkage."
    if name == "toeplitz_lda":
        return (
            "Toeplitz LDA had standardised channels, and a tapered block-Toeplitz covariance with "
            "Ledoit and Wolf's shrinkage."
        )
    if name == "blda":
        return "BLDA chose its own regularisation by maximising the evidence."
    if name == "swlda":
        own = settings.swlda
        return (
            f"SWLDA took features in at p < {own.enter:g} and out at p > {own.remove:g}, "
            f"up to {own.max_features}."
        )
    gamma = " and γ = 1 ÷ features" if name == "gaussian_svm" else ""
    return f"The {DECODER_NAMES[name]} had standardised features, C = {settings.svm_cost:g}{gamma}."


def _either(values: Sequence[object]) -> str:
    *others, last = map(str, values)
    return f"{', '.join(others)} or {last}" if others else last
