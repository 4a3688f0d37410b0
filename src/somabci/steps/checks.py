"""One session in BIDS → its permutation p and its leave-one-run-out accuracy."""

from pathlib import Path

from somabci.analyses.cued_trials.decoding_settings import Decoding
from somabci.analyses.two_class.session_checks import check_session
from somabci.analyses.two_class.settings import Checks
from somabci.common.storage import write_json
from somabci.recordings.bids_read import read_session
from somabci.study.conversion import Analysis


def run(folder: str, output: str, job: str, checks: str) -> None:
    analysis = Analysis[Decoding].model_validate_json(job)
    asked = Checks.model_validate_json(checks)
    runs = read_session(Path(folder))
    write_json(Path(output), check_session(runs, analysis.classes, analysis.settings, asked))
