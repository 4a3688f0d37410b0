from dataclasses import replace

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy.session import check_session
from somabci.analyses.two_class.settings import Checks
from somabci.recordings.recording import JOIN, Marker
from tests.support import planted_run


def test_files_cut_into_trials_count_as_one_run_each():
    """Were each cut a run of its own, no label could be shuffled and no run left out."""

    def cut(run):
        joins = [Marker(marker.sample - 8, JOIN) for marker in run.markers]
        return replace(run, markers=(*run.markers, *joins))

    settings = Decoding(bands={"beta": (20, 26)}, repeats=1)
    checks = Checks(permutations=19, leave_one_run_out=True)
    found = check_session([cut(planted_run())], ("left", "right"), settings, checks)
    assert found == {"permutation_p": 1 / 20, "run_out_accuracy": None}
