import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import entropy

from somabci.stats.itr import bits_per_minute, bits_per_selection


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(0, 1), st.integers(2, 40))
def test_bits_are_the_mutual_information_above_chance(accuracy, n_choices):
    outcomes = [accuracy, *[(1 - accuracy) / (n_choices - 1)] * (n_choices - 1)]
    information = np.log2(n_choices) - entropy(outcomes, base=2)
    expected = information if accuracy > 1 / n_choices else 0
    assert bits_per_selection(accuracy, n_choices) == pytest.approx(expected, abs=1e-9)


def test_a_sure_choice_of_four_every_six_seconds_is_twenty_bits_a_minute():
    assert bits_per_minute(1, 4, 6) == 20


@pytest.mark.parametrize("arguments", [(75, 4, 6), (np.nan, 4, 6), (0.5, 1, 6), (0.5, 4, 0)])
def test_impossible_input_is_refused(arguments):
    with pytest.raises(ValueError, match="not"):
        bits_per_minute(*arguments)
