"""One session in BIDS → its accuracies."""

from pathlib import Path

from somabci.analyses.cued_trials.decoding_settings import Decoding
from somabci.analyses.two_class.session import decode_session
from somabci.common.storage import write_json
from somabci.recordings.bids_read import read_provenance, read_session
from somabci.study.conversion import Analysis


def run(folder: str, output: str, job: str) -> None:
    analysis = Analysis[Decoding].model_validate_json(job)
    result = decode_session(read_session(Path(folder)), analysis.classes, analysis.settings)
    write_json(Path(output), result | {"inputs": read_provenance(Path(folder))})
