"""One session in BIDS → its ERD/ERS and R²."""

from pathlib import Path

from somabci.analyses.cued_trials.map_settings import Measures
from somabci.analyses.cued_trials.session_maps import measure_session
from somabci.common.storage import write_json
from somabci.recordings.bids_read import read_session


def run(folder: str, output: str, measures: str) -> None:
    asked = Measures.model_validate_json(measures)
    write_json(Path(output), measure_session(read_session(Path(folder)), asked))
