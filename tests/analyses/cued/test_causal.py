"""`decoding.causal` reaches the filter on the way from a session's settings."""

import numpy as np
import pytest

from somabci.analyses.cued.session import session_covariances
from somabci.analyses.cued.settings import Decoding
from tests.analyses.cued.by_hand import CLASSES, filtered_trials
from tests.support import planted_run


@pytest.mark.parametrize("causal", [False, True])
def test_a_sessions_covariances_are_those_of_scipys_filter_in_that_direction(causal):
    run, settings = planted_run(), Decoding(bands={"beta": (20, 26)}, causal=causal)
    (found,) = session_covariances([run], CLASSES, settings).covariances
    trials, _ = filtered_trials(run, band=(20, 26), causal=causal)
    expected = np.einsum("tcs,tds->tcd", trials, trials) / trials.shape[2]
    np.testing.assert_allclose(found, expected, atol=2e-4 * expected.max())
