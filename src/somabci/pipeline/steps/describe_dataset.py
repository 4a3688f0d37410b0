"""The files that a cohort's BIDS data set shares, written once all its sessions are there."""

from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.pipeline.pruning import prune_dataset
from somabci.study.bids_dataset import write_dataset
from somabci.study.main_config import Settings
from somabci.study.planner import Planner


def run(cohort: str, settings: str) -> None:
    found = Planner(Path(), Settings.model_validate_json(settings), MODELS).cohort(cohort)
    root = Path("data", "bids", cohort)
    present = [session for session in found.sessions if session.bids_folder.is_dir()]
    prune_dataset(root, present)
    write_dataset(root, found.cohort, found.data, present)
