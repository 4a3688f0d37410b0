"""A session: the runs that one person recorded in one sitting."""

from pathlib import Path
from typing import Literal

from somabci.config.base import Model
from somabci.labels import label

DataKind = Literal["recorded", "simulated", "scores"]


class RunFile(Model):
    run: str
    path: str


class Session(Model):
    cohort: str
    subject: str
    session: str
    person: str
    runs: tuple[RunFile, ...] = ()

    @property
    def stem(self) -> str:
        return f"sub-{label(self.subject)}_ses-{label(self.session)}"

    @property
    def bids_folder(self) -> Path:
        return Path("data", "bids", self.cohort, *self.stem.split("_"))
