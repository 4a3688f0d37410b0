"""Small P300 sessions for tests, in memory."""

from somabci.analyses.p300.markers import name_markers
from somabci.analyses.p300.settings import P300Decoding
from somabci.analyses.p300.stand_in import Traits, simulate_run
from somabci.analyses.registry import MODELS
from somabci.common.config_model import validate

LAYOUT = {"stimuli": ["1", "2", "3", "4"], "targets": "T"}
DESIGN = {"paradigm": "p300", "subjects": ["a"], "sfreq": 128, "channels": ["Fz", "Cz", "Pz"]}


def oddball_cohort(design=(), **layout):
    source = {"kind": "simulated", **DESIGN, **dict(design)}
    return MODELS.cohort({"source": source, "selections": LAYOUT | layout}, "cohort.yaml")


def oddball_runs(microvolts=12.0, n_runs=2, design=(), **layout):
    cohort = oddball_cohort(design, **layout)
    plan, traits = cohort.source, Traits(2.0, microvolts, 0.36)
    return [
        name_markers(simulate_run(run, plan, cohort.selections, traits, plan.blocks), cohort, run)
        for run in map(str, range(1, n_runs + 1))
    ]


def decoding(**keys):
    return validate(P300Decoding, keys, "study.yaml")
