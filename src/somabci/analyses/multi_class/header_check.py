"""What the headers and markers of a multi-class session can show to be wrong."""

from collections.abc import Sequence

from somabci.analyses.cued import trial_check
from somabci.analyses.multi_class.session import check_control
from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.recordings.recording import Recording
from somabci.study.plan import Plan, SetPlan


def check_headers(runs: Sequence[Recording], plan: Plan, entry: SetPlan) -> None:
    trial_check.check_headers(runs, plan, entry)
    study = plan.settings(MultiClassStudy)
    if study.tasks.control_window:
        check_control(runs, entry.classes, study.decoding, study.tasks)
