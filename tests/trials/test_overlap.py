"""Windows that overlap bias the accuracy in either direction, so they are measured and named."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.recordings.recording import Marker
from somabci.study.simulation.oscillatory import CAPS
from somabci.trials.finding import find_trials
from somabci.trials.guards import shared_percent, trial_cautions
from tests.support import as_recording, files_cohort, read_tsv, somabci, write_fif

CLASSES = ("left", "right")
ALTERNATING, IN_BLOCKS = CLASSES * 30, sorted(CLASSES * 30)


def noise(seconds_apart, names=ALTERNATING, seed=0):
    cues = 128 * (4 + np.cumsum(np.broadcast_to(seconds_apart, len(names))))
    samples = np.random.default_rng(seed).normal(0, 10, (8, round(cues[-1]) + 1280))
    markers = map(Marker, np.rint(cues).astype(int).tolist(), names)
    return as_recording(samples, 128, markers, CAPS["motor-8"])


@given(st.lists(st.floats(0.1, 5), min_size=2, max_size=8), st.integers(1, 2))
def test_the_overlap_is_the_share_of_samples_that_are_taken_again(gaps, n_runs):
    run = noise(gaps, ALTERNATING[: len(gaps)])
    distinct = {cue.sample + step for cue in run.markers for step in range(384)}
    shared = shared_percent(find_trials([run] * n_runs, CLASSES, (1, 4)))
    assert shared.mean() == pytest.approx(100 - 100 * len(distinct) / (384 * len(gaps)))


@pytest.mark.parametrize(
    ("seconds_apart", "names", "low", "high", "n_cautions"),
    [(2, ALTERNATING, 0, 42, 1), (2, IN_BLOCKS, 58, 100, 1), (2.87, ALTERNATING, 45, 55, 0)],
)
def test_a_caution_comes_where_noise_does_not_score_50(seconds_apart, names, low, high, n_cautions):
    settings = Decoding(bands={"beta": (13, 26)}, repeats=2)
    runs = (noise(seconds_apart, names, seed) for seed in range(20))
    results = [decode_session([run], CLASSES, settings) for run in runs]
    assert low < np.mean([result["accuracy"] for result in results]) < high
    assert str(trial_cautions({"it": results[0]["quality"]})).count("share up to") == n_cautions


def test_the_terminal_the_report_and_the_persons_page_say_it(work):
    close = write_fif(work.root / "data/raw/lab/close_1.fif", noise(2))
    write_fif(work.root / "data/raw/lab/apart_1.fif", noise(3, seed=1))
    work.cohort("lab", files_cohort())
    work.study({"arms": {"A": [{"name": "lab", "cohort": "lab"}]}, "report": {"people": True}})
    said = "share up to 33 % of the decoded samples in subject close of lab."
    assert said in " ".join(work.run().stdout.split())
    folder = work.results().folder
    overlap = read_tsv(folder / "tables/quality.tsv").set_index("subject")["overlap"]
    assert overlap.to_dict() == pytest.approx({"apart": 0, "close": 100 / 3 * 59 / 60})
    pages = ("report.html", "people/*close*.html", "people/*apart*.html")
    texts = [next(folder.glob(page)).read_text("utf-8") for page in pages]
    assert [said in text for text in texts] == [True, True, False]
    decoded = somabci("decode", close, "--events", "left=left,right=right", "--json")
    cautions = json.loads(decoded.stdout)["cautions"]
    assert any("33 % of the decoded samples in this session" in line for line in cautions)
