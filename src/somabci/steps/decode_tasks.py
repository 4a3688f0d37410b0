"""One session in BIDS → its accuracies in every task."""

from pathlib import Path

from somabci.analyses.multi_class.session import decode_tasks
from somabci.analyses.multi_class.settings import TaskDecoding
from somabci.common.storage import write_json
from somabci.recordings.bids_read import read_provenance, read_session
from somabci.study.conversion import Analysis


def run(folder: str, output: str, job: str) -> None:
    analysis = Analysis[TaskDecoding].model_validate_json(job)
    result = decode_tasks(read_session(Path(folder)), analysis.classes, analysis.settings)
    write_json(Path(output), result | {"inputs": read_provenance(Path(folder))})
