"""From a P300 run's markers to events that carry their stimulus, target and selection."""

from somabci.config.cohort import Cohort
from somabci.recordings.recording import Recording


def name_stimuli(recording: Recording, cohort: Cohort, run: str) -> Recording:
    raise NotImplementedError
