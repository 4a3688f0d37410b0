"""A decoder file as a scikit-learn pipeline, the trials that it gets, and why it may fail."""

import importlib
import inspect
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyriemann.estimation import Covariances
from sklearn.base import BaseEstimator, clone
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.pipeline import Pipeline, make_pipeline

from somabci.analyses.cued.session import filter_bank
from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.decoders.settings import Decoder, Step, in_one_band, plain_value
from somabci.common.arrays import Floats, Ints
from somabci.common.errors import UserError, suggest
from somabci.common.wording import clipped, counted
from somabci.decoding.covariance import signal_basis, trial_covariances
from somabci.trials.finding import Trials
from somabci.trials.samples import band_passed

_INNER_FOLDS = 3  # for a `param_grid`, as in MOABB
_NUMERIC_FAILURE = re.compile("(?i)positive definite|singular|converge|infinity|infs|NaN")
_CHECK_FILE = "Check its steps and parameters. It gets trials × channels × samples"


@dataclass(frozen=True)
class DecoderTrials:
    name: str  # for messages
    samples: Floats  # trials × channels × samples, in µV
    singularity: str | None  # why a trial's plain covariance has no inverse


class EstimatorPipeline:
    def __init__(self, decoder: Decoder, seed: int) -> None:
        self.file = decoder.file
        steps = [_estimator(step, decoder.file, seed) for step in decoder.content.pipeline]
        _check_order(steps, decoder.file)
        pipeline = make_pipeline(*steps)
        grid = plain_value(decoder.content.param_grid or {})
        _check_grid(grid, pipeline, decoder.file)
        self._has_plain_covariances = getattr(steps[0], "estimator", None) in ("scm", "cov")
        # Covariances learns nothing from other trials, so it need not be run in every fold.
        is_tuned = any(name.startswith(f"{pipeline.steps[0][0]}__") for name in grid)
        self._first = steps[0] if type(steps[0]) is Covariances and not is_tuned else None
        self._model = pipeline if self._first is None else pipeline[1:]
        if grid:
            inner = StratifiedKFold(_INNER_FOLDS, shuffle=True, random_state=seed)
            self._model = GridSearchCV(self._model, grid, cv=inner, error_score="raise")

    def prepare(self, trials: Floats) -> Floats:
        """What `score` takes, from trials × channels × samples."""
        return trials if self._first is None else self._first.transform(trials)

    def score(
        self, train: Floats, train_labels: Ints, test: Floats, test_labels: Ints
    ) -> tuple[int, float | None]:
        """Correct decisions, and the area under the ROC curve if the classifier gives scores."""
        model = clone(self._model).fit(train, train_labels)
        hits = int((model.predict(test.copy()) == test_labels).sum())
        if hasattr(model, "decision_function"):
            scores = model.decision_function(test.copy())
        elif hasattr(model, "predict_proba"):
            # Log odds, since probabilities near 1 would be rounded to ties.
            logs = np.log(np.maximum(model.predict_proba(test.copy()), np.finfo(float).tiny))
            scores = logs[:, 1] - logs[:, 0]
        else:
            return hits, None
        return hits, float(roc_auc_score(test_labels, scores))

    @contextmanager
    def watched(self, *sessions: DecoderTrials) -> Iterator[list[str]]:
        """Gathers the libraries' warnings, and turns their errors into a message."""
        singularities = [own.singularity for own in sessions if own.singularity]
        # Rounding noise can make a singular covariance look invertible, so no library objects.
        notes = singularities[:1] if self._has_plain_covariances else []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                yield notes
            except Exception as error:
                causes = singularities if _NUMERIC_FAILURE.search(str(error)) else []
                cause = causes[0] if causes else _CHECK_FILE
                raise UserError(
                    f"{self.file}: fails on {' and '.join(own.name for own in sessions)} "
                    f"({type(error).__name__}: {_first_line(error)}). {cause}."
                ) from None
        about_code = (DeprecationWarning, PendingDeprecationWarning, FutureWarning)
        texts = (_first_line(w.message) for w in caught if not issubclass(w.category, about_code))
        notes += list(dict.fromkeys(texts))[:3]


def _first_line(problem: object) -> str:
    return clipped(str(problem).strip().partition("\n")[0].rstrip(".:"), 300)


def _estimator(step: Step, file: str, seed: int) -> Any:
    classes = _estimators_in(step.module, file)
    if step.name not in classes:
        raise UserError(
            f"{file}: {step.module} has no estimator '{step.name}'. {suggest(step.name, classes)}"
        )
    signature = inspect.signature(classes[step.name]).parameters
    known = [name for name, own in signature.items() if own.kind != own.VAR_KEYWORD]
    parameters = {name: plain_value(value) for name, value in (step.parameters or {}).items()}
    for name in parameters:
        if name not in known:
            raise UserError(
                f"{file}: {step.name} has no parameter '{name}'. {suggest(name, known)}"
            )
    if "random_state" in known and parameters.get("random_state") is None:
        parameters["random_state"] = seed  # so that a rerun gives the same table
    parameters.pop("n_jobs", None)  # a job has one core
    try:
        return classes[step.name](**parameters)
    except (TypeError, ValueError) as error:
        raise UserError(
            f"{file}: {step.name} cannot be made ({_first_line(error)}). Check its parameters."
        ) from None


def _estimators_in(name: str, file: str) -> dict[str, type]:
    try:
        module = importlib.import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise UserError(f"{file}: needs {package}. Install it: pip install {package}") from None
    if name.startswith("mne."):
        importlib.import_module("mne").set_log_level("WARNING")
    public = getattr(module, "__all__", None) or [n for n in vars(module) if n[0] != "_"]
    members = {own: getattr(module, own, None) for own in public}
    return {
        own: member
        for own, member in members.items()
        if inspect.isclass(member) and issubclass(member, BaseEstimator) and hasattr(member, "fit")
    }


def _check_order(steps: list[Any], file: str) -> None:
    *earlier, last = steps
    if not hasattr(last, "predict") or last.__sklearn_tags__().estimator_type == "regressor":
        raise UserError(
            f"{file}: the last step, {type(last).__name__}, is no classifier. End the pipeline "
            "with one, such as LogisticRegression from sklearn.linear_model."
        )
    for step in earlier:
        if not hasattr(step, "transform"):
            raise UserError(f"{file}: {type(step).__name__} can only be the last step. Move it.")


def _check_grid(grid: dict[str, Any], pipeline: Pipeline, file: str) -> None:
    known = [name for name in pipeline.get_params() if "__" in name and "n_jobs" not in name]
    for name in grid:
        if name not in known:
            raise UserError(
                f"{file}: 'param_grid' has the unknown key '{name}'. {suggest(str(name), known)}"
            )


def decoder_trials(trials: Trials, settings: Decoding, band: tuple[float, float]) -> DecoderTrials:
    filtered = band_passed(trials, filter_bank(in_one_band(settings, band)))
    name = trials.runs[0].name
    return DecoderTrials(name, filtered, _singularity(filtered))


def _singularity(samples: Floats) -> str | None:
    _, n_channels, length = samples.shape
    rank = signal_basis(trial_covariances(samples).mean(axis=0)).shape[1]
    if length <= n_channels:
        cause = f"A trial has only {length} samples for {n_channels} channels"
    elif rank < n_channels:
        cause = f"The {n_channels} channels hold only {counted(rank, 'independent signal')}"
    else:
        return None
    return f"{cause}. Use shrinkage, such as Covariances with 'estimator: oas'"
