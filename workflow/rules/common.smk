# What the rule files share. Studies are planned on demand, so a broken one stops no other.

import os
import re
import sys
import time
from functools import cache
from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.audit.claims_files import available_claims
from somabci.common.config_model import ID_PATTERN
from somabci.common.deferred import deferred_imports
from somabci.common.errors import UserError, explained
from somabci.common.frozen import freeze, freeze_config
from somabci.common.shipped import PACKAGE
from somabci.pipeline.fingerprint import digest
from somabci.pipeline.snakemake_internals import Run
from somabci.study.config_files import config_names, study_content
from somabci.study.conversion import stamp
from somabci.study.main_config import Settings, load_settings, our_part
from somabci.study.planner import Planner

RUN = Run(workflow)
CONDA = RUN.beside_this_file("../../envs/somabci.yaml")
PLAN = "results/{study}/study.json"
SESSION = "sub-{subject}_ses-{session}"
BIDS_SESSION = "data/bids/{cohort}/sub-{subject}/ses-{session}"
SESSION_RESULT = "results/{study}/sessions/{cohort}/{contrast}/sub-{subject}_ses-{session}"
SESSION_LOG = "logs/{study}/{cohort}/{contrast}/sub-{subject}_ses-{session}"
RUN_STEP = '"$SOMABCI_PYTHON" -I -S "$SOMABCI_PACKAGE/pipeline/start_step.py"'

# In variables and not in the commands, so that a move of the installation reruns nothing.
os.environ.update(
    SOMABCI_PYTHON="python" if RUN.uses_conda else sys.executable, SOMABCI_PACKAGE=str(PACKAGE)
)


wildcard_constraints:
    study=ID_PATTERN,
    cohort=ID_PATTERN,
    contrast="[A-Za-z0-9]+",
    subject="[A-Za-z0-9]+",
    session="[A-Za-z0-9]+",
    figure="[A-Za-z0-9_-]+",


def or_exit(function, *arguments):
    """A user's mistake ends the run with its message, which Snakemake would bury in a traceback."""
    try:
        return function(*arguments)
    except (UserError, OSError) as error:
        if (message := explained(error)) is None:
            raise
        sys.stderr.write(f"Error: {message}\n")
        sys.stderr.flush()
        os._exit(1)


if RUN.is_main_process:
    freeze_config()
CHOSEN = os.environ.get("SOMABCI_STUDIES")
# As a module, we may be given the whole config of the other workflow.
GIVEN = {key: config[key] for key in config if key in Settings.model_fields or not RUN.is_module}
if RUN.is_module and "report" in GIVEN:  # a common word, which may be the other workflow's too
    GIVEN |= our_part(GIVEN.pop("report"))
SETTINGS = or_exit(load_settings, Path(), GIVEN | ({"studies": CHOSEN} if CHOSEN else {}))
PLANNER = Planner(Path(), SETTINGS, MODELS)


def plan(study):
    return or_exit(PLANNER.plan, study)


def discovered(cohort):
    return or_exit(PLANNER.cohort, cohort)


def frozen(texts):
    """A folder with these files, for a job that must see what the run's start saw."""
    files = {Path(name): text.encode() for name, text in texts.items()}
    return str(or_exit(freeze, files, RUN.runs_jobs))


def any_of(names):
    """A wildcard constraint that admits these names alone."""
    return "|".join(map(re.escape, names)) or "(?!)"


@cache
def analysis_name(study):
    try:
        return study_content(Path(), study).get("analysis", MODELS.default_analysis)
    except UserError:
        return MODELS.default_analysis  # planning says what is wrong, if the study is asked for


def studies_with(*analyses):
    """A constraint for rules that serve these analyses alone."""
    return any_of(
        name for name in config_names(Path(), "studies") if analysis_name(name) in analyses
    )


def as_inputs(paths):
    """A user's files, but for those that Snakemake cannot take. Their stamp stands in for them.

    It would replace {word} and <word> in a path, and stop at a file that is dated in the future.
    """
    named = [path for path in map(Path, paths) if not re.search("[{<]", str(path))]
    return [str(path) for path in named if not _is_dated_ahead(path)]


def _is_dated_ahead(path):
    return path.exists() and max(path.stat().st_mtime, path.lstat().st_mtime) > time.time()


def claims_stamp(wildcards):
    return stamp(available_claims(Path()).values())


def tables(*names, study="{study}"):
    return [f"results/{study}/tables/{name}.{kind}" for name in names for kind in ("tsv", "json")]


def final_targets(wildcards):
    targets = []
    for study in SETTINGS.studies:
        cohorts = [
            session.cohort for _, session in plan(study).recordings() if not session.in_place
        ]
        targets += [f"data/bids/{cohort}/participants.tsv" for cohort in cohorts]
    return [*dict.fromkeys(targets), "results/index.html"]
