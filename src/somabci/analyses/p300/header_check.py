"""What a P300 session's headers and markers alone can show."""

from collections.abc import Sequence

from somabci.analyses.p300.cohort import selections_of
from somabci.analyses.p300.folds import splits
from somabci.analyses.p300.markers import with_targets
from somabci.analyses.p300.settings import (
    HIGHEST_EDGE,
    ODDBALL_FIGURES,
    P300Decoding,
    P300Study,
    window_name,
)
from somabci.analyses.p300.stimuli import (
    MARKED_BAD,
    Stimuli,
    class_counts,
    find_stimuli,
    is_offline,
    repetition_counts,
    window_offsets,
)
from somabci.analyses.p300.target_table import session_targets
from somabci.common.errors import UserError
from somabci.common.wording import counted
from somabci.recordings.recording import Recording
from somabci.study.plan import Plan, SetPlan


def check_headers(runs: Sequence[Recording], plan: Plan, entry: SetPlan) -> None:
    """Raise UserError if this session cannot be decoded. `runs` come from `name_markers`."""
    check_design(plan)
    settings = plan.settings(P300Study).decoding
    if plan.cohorts and (layout := selections_of(plan.cohorts[entry.cohort])).target_table:
        session = next(own for own in entry.sessions if own.runs[0].path == runs[0].name)
        runs = with_targets(runs, session_targets(layout, session))
    check_decodable(find_stimuli(runs, settings.epoch), settings)


def check_design(plan: Plan) -> None:
    """What the config alone can show."""
    study, origin = plan.settings(P300Study), f"config/studies/{plan.name}.yaml"
    oddballs = [name for name, own in plan.cohorts.items() if not selections_of(own).choice_sets]
    if 0 < len(oddballs) < len(plan.cohorts):
        raise UserError(
            f"{origin}: cohort '{oddballs[0]}' is a plain oddball, and another has selections. "
            "Put them in separate studies, or set 'selections.choices' to [] in all."
        )
    for kind in (study.figures or {}).values():
        if oddballs and kind not in ODDBALL_FIGURES:
            raise UserError(
                f"{origin}: the figure '{kind}' needs selections, and a plain oddball has none. "
                f"Choose from: {', '.join(ODDBALL_FIGURES)}."
            )
    for entry in plan.sets:
        if study.decoding.folds == "people" and len({own.person for own in entry.sessions}) < 2:
            raise UserError(
                f"{origin}: 'folds: people' needs two or more people, and cohort "
                f"'{entry.cohort}' has one. Add people, or change 'decoding.folds'."
            )


def check_decodable(stimuli: Stimuli, settings: P300Decoding) -> None:
    sfreq = stimuli.sfreq
    if settings.band[1] >= sfreq / 2:
        raise UserError(
            f"{stimuli.files}: the band ends at {settings.band[1]:g} Hz, but {sfreq:g} Hz sampling "
            f"holds only frequencies below {sfreq / 2:g} Hz (Nyquist). Lower 'decoding.band'."
        )
    if settings.response_band and settings.response_band[0] >= HIGHEST_EDGE * sfreq:
        raise UserError(
            f"{stimuli.files}: the responses' band starts too high for {sfreq:g} Hz sampling. "
            "Lower 'decoding.response_band'."
        )
    stride = max(settings.stride(decimation, sfreq) for decimation in settings.decimation)
    for window in settings.windows:
        if not len(window_offsets(window, sfreq, stride)):
            raise UserError(
                f"{stimuli.files}: the window {window_name(window)} holds no sample at {sfreq:g} "
                f"Hz ÷ {stride}. Widen it under 'decoding.windows', or lower 'decoding.decimation'."
            )
    if (baseline := settings.response_baseline) and not len(window_offsets(baseline, sfreq)):
        raise UserError(
            f"{stimuli.files}: the baseline holds no sample at {sfreq:g} Hz. "
            "Widen 'decoding.baseline'; it is in seconds."
        )
    _check_classes(stimuli, settings)
    if settings.folds != "people":
        splits(stimuli, settings.folds)
    fewest = min((min(own) for own in repetition_counts(stimuli.events).values()), default=0)
    if 0 < fewest < max(settings.averaging):
        raise UserError(
            f"{stimuli.files}: a selection has {counted(fewest, 'repetition')}, too few to average "
            f"{max(settings.averaging)}. Lower 'decoding.averaging'."
        )
    if not fewest and settings.averaging != (1,):
        raise UserError(
            f"{stimuli.files}: a plain oddball has no repetitions to average. "
            "Remove 'decoding.averaging'."
        )


def _check_classes(stimuli: Stimuli, settings: P300Decoding) -> None:
    usable = is_offline(stimuli.events) & ~stimuli.marked
    for name, count in class_counts(stimuli.events[usable]).items():
        if count:
            continue
        if stimuli.found[name] and any(MARKED_BAD in warning for warning in stimuli.warnings):
            raise UserError(
                f"{stimuli.files}: no {name} is left outside the stretches that are marked bad. "
                "Correct those marks, or leave the session out."
            )
        if len(stimuli.events) < sum(stimuli.found.values()) / 2:
            raise UserError(
                "{}: no {} has an unbroken epoch of {:g} to {:g} s. If the file holds stored "
                "epochs, give the time of their first sample as 'reading.trial_start', and fit "
                "'decoding.baseline', 'windows' and 'epoch_end' into them.".format(
                    stimuli.files, name, *settings.epoch
                )
            )
        raise UserError(
            f"{stimuli.files}: has no offline {name}. Check 'selections' in the cohort, "
            "or leave the session out."
        )
