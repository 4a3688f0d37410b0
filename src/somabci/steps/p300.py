"""One P300 session in BIDS → its accuracies and ERPs."""

from pathlib import Path

from somabci.analyses.p300.session import decode_session
from somabci.analyses.p300.settings import P300Decoding
from somabci.common.storage import write_json
from somabci.recordings.bids_read import read_provenance, read_session
from somabci.study.conversion import Analysis


def run(folder: str, output: str, job: str) -> None:
    settings = Analysis[P300Decoding].model_validate_json(job).settings
    result = decode_session(read_session(Path(folder)), settings)
    write_json(Path(output), result | {"inputs": read_provenance(Path(folder))})
