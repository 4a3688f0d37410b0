import numpy as np
import pandas as pd
import pingouin
import pytest

from somabci.stats.inference import Unsupported
from somabci.stats.reliability import intraclass_correlation


def sessions(rng, counts, sd_people=10, sd_session=10):
    person = np.repeat(np.arange(len(counts)), counts)
    score = rng.normal(70, sd_people, len(counts))[person] + rng.normal(0, sd_session, len(person))
    frame = pd.DataFrame({"person": person, "score": score})
    return frame.assign(session=frame.groupby("person").cumcount()).sample(frac=1, random_state=0)


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # inside pingouin
@pytest.mark.parametrize(("people", "each", "sd_people"), [(3, 2, 10), (9, 5, 12), (30, 3, 0)])
def test_equal_numbers_of_sessions_give_what_pingouin_gives(people, each, sd_people, monkeypatch):
    monkeypatch.setitem(pingouin.options, "round.column.CI95", None)
    frame = sessions(np.random.default_rng(people), [each] * people, sd_people)
    theirs = pingouin.intraclass_corr(frame, "person", "session", "score").iloc[0]
    ours = intraclass_correlation(frame["score"], frame["person"])
    assert [ours.icc, ours.ci_low, ours.ci_high] == pytest.approx([theirs["ICC"], *theirs["CI95"]])


def test_the_interval_covers_the_truth_with_unequal_numbers():
    rng = np.random.default_rng(0)
    frames = (sessions(rng, [2, 2, 2, 3, 3, 4, 6, 9] * 2) for _ in range(300))
    found = pd.DataFrame(intraclass_correlation(own["score"], own["person"]) for own in frames)
    assert found["icc"].median() == pytest.approx(0.5, abs=0.04)
    assert 0.92 <= ((found["ci_low"] < 0.5) & (found["ci_high"] > 0.5)).mean() <= 0.98


def test_sessions_that_agree_exactly_give_1_and_too_little_gives_a_reason():
    people = pd.Series([*"aabbcc"])
    exact = intraclass_correlation(pd.Series([60.0, 60, 70, 70, 90, 90]), people)
    assert (exact.icc, exact.ci_low, exact.ci_high) == (1, 1, 1)
    with pytest.raises(Unsupported, match="the same score"):
        intraclass_correlation(pd.Series([100.0] * 6), people)
    with pytest.raises(Unsupported, match="needs 3 people with several sessions, not 2"):
        intraclass_correlation(pd.Series([60.0, 61, 70, 75, 90]), people[:5])
