import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.estimator_checks import check_estimator

from somabci.decoding.estimators import BLDA, SWLDA


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("estimator", [SWLDA(), BLDA()], ids=repr)
def test_scikit_learns_checks_pass(estimator):
    outcomes = check_estimator(estimator)
    assert sum(outcome["status"] == "passed" for outcome in outcomes) > 40


def test_blda_says_when_it_has_not_settled():
    features = np.random.default_rng(0).standard_normal((40, 3))
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        BLDA(max_iter=1).fit(features, features[:, 0] > 0)
