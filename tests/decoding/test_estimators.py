import inspect

import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import get_tags
from sklearn.utils.estimator_checks import check_estimator

from somabci.decoding.estimators import BLDA, CSPLDA, SWLDA


class OnTables(CSPLDA):
    """Most checks make only tables. Here a row becomes a trial, with its values as amplitudes."""

    def fit(self, X, y):
        return super().fit(as_trials(X), y)

    def decision_function(self, X):
        return super().decision_function(as_trials(X))

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = True
        return tags


def as_trials(table):
    """What is not a table of real numbers stays as it is, for CSPLDA itself to refuse."""
    try:
        values = np.asarray(table)
        values = values.astype(float) if values.dtype.kind in "iufO" else None
    except (TypeError, ValueError):
        return table
    if values is None or values.ndim != 2 or not values.size or not np.isfinite(values).all():
        return table
    waves = np.sin(np.outer(np.arange(1, values.shape[1] + 1), np.linspace(0, 2 * np.pi, 64)))
    return np.exp(np.arcsinh(values))[:, :, np.newaxis] * waves


def test_tags_say_what_each_takes():
    inputs = get_tags(CSPLDA()).input_tags
    assert (inputs.two_d_array, inputs.three_d_array) == (False, True)
    takes_many = [get_tags(kind()).classifier_tags.multi_class for kind in (CSPLDA, SWLDA, BLDA)]
    assert takes_many == [True, False, False]


@pytest.mark.parametrize("kind", [CSPLDA, SWLDA, BLDA])
def test_the_docstring_gives_each_parameter_with_its_default(kind):
    for name, parameter in inspect.signature(kind).parameters.items():
        (line,) = [line for line in kind.__doc__.splitlines() if f" {name} : " in line]
        assert float(line.partition("default=")[2]) == parameter.default


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("estimator", [OnTables(), SWLDA(), BLDA()], ids=repr)
def test_scikit_learns_checks_pass(estimator):
    outcomes = check_estimator(estimator)
    assert sum(outcome["status"] == "passed" for outcome in outcomes) > 40


def test_blda_says_when_it_has_not_settled():
    features = np.random.default_rng(0).standard_normal((40, 3))
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        BLDA(max_iter=1).fit(features, features[:, 0] > 0)
