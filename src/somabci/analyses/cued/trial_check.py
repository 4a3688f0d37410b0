"""What the headers and markers of a session of cued trials can show to be wrong."""

from collections.abc import Sequence

from somabci.analyses.cued.maps.session import check_frequencies
from somabci.analyses.cued.session import usable_trials
from somabci.analyses.cued.settings import CuedStudy
from somabci.recordings.recording import Recording
from somabci.study.plan import Plan, SetPlan


def check_headers(runs: Sequence[Recording], plan: Plan, entry: SetPlan) -> None:
    """Raise UserError if the headers and markers show that decoding or the maps would fail."""
    study = plan.settings(CuedStudy)
    trials, _ = usable_trials(runs, entry.classes, study.decoding)
    check_frequencies(trials, study.measures(entry))
