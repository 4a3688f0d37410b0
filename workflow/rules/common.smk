# What the rule files share. Studies are planned on demand, so a broken one stops no other.

import json
import os
import re
import shlex
import sys
from functools import cache
from pathlib import Path

from somabci.audit.claims_files import claims_at_hand
from somabci.common.config_model import ID_PATTERN
from somabci.study.project import DEFAULT_ANALYSIS, config_names, load_settings, study_content
from somabci.common.errors import UserError
from somabci.fingerprint import digest, fingerprint
from somabci.study.planner import Planner
from somabci.study.stamps import stamp

CONDA = str(Path(workflow.basedir, "envs", "somabci.yaml"))
PLAN = "results/{study}/study.json"
SESSION = "sub-{subject}_ses-{session}"
BIDS_SESSION = "data/bids/{cohort}/sub-{subject}/ses-{session}"
SESSION_RESULT = "results/{study}/sessions/{cohort}/{contrast}/sub-{subject}_ses-{session}"
SESSION_LOG = "logs/{study}/{cohort}/{contrast}/sub-{subject}_ses-{session}"

# `step LOG NAME ARGUMENT…` in a rule calls somabci.steps.NAME with Snakemake's own Python.
PYTHON = shlex.quote(sys.executable)
shell.prefix('set -euo pipefail; step() {{ {PYTHON} -P -m somabci.steps "$@"; }}; ')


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
    except UserError as error:
        sys.stderr.write(f"Error: {error}\n")
        sys.stderr.flush()
        os._exit(1)


CHOSEN = os.environ.get("SOMABCI_STUDIES")
SETTINGS = or_exit(load_settings, Path(), config | ({"studies": CHOSEN} if CHOSEN else {}))
SETTINGS_JSON = SETTINGS.model_dump_json(exclude={"studies"})
PLANNER = Planner(Path(), SETTINGS)


def plan(study):
    return or_exit(PLANNER.plan, study)


def discovered(cohort):
    return or_exit(PLANNER.cohort, cohort)


def any_of(names):
    """A wildcard constraint that admits these names alone."""
    return "|".join(map(re.escape, names)) or "(?!)"


@cache
def analysis_of(study):
    try:
        return study_content(Path(), study).get("analysis", DEFAULT_ANALYSIS)
    except UserError:
        return DEFAULT_ANALYSIS  # planning says what is wrong, if the study is asked for


def studies_with(*analyses):
    """A constraint for rules that serve these analyses alone."""
    return any_of(name for name in config_names(Path(), "studies") if analysis_of(name) in analyses)


def code(step, *modules):
    return fingerprint(f"somabci.steps.{step}", *modules)


def as_inputs(paths):
    """Snakemake would take braces in a user's path for a wildcard; its stamp stands in for it."""
    return [str(path) for path in paths if "{" not in str(path)]


def claims_stamp(wildcards):
    return stamp(claims_at_hand(Path()).values())


def tables(*names, study="{study}"):
    return [f"results/{study}/tables/{name}.{kind}" for name in names for kind in ("tsv", "json")]


def session_results(suffix):
    """An input function: what the session jobs of a study write under this suffix."""
    return lambda wildcards: [
        f"results/{wildcards.study}/{entry.session_file(session, suffix)}"
        for entry, session in plan(wildcards.study).recordings()
    ]


def set_of(wildcards):
    """The set that a session job belongs to."""
    sets = {(entry.cohort, entry.contrast): entry for entry in plan(wildcards.study).sets}
    return sets[wildcards.cohort, wildcards.contrast]


def analysis_job(section):
    """A params function: a session job's classes, and this section of the study's settings."""
    return lambda wildcards: json.dumps(
        {
            "classes": set_of(wildcards).classes,
            "settings": getattr(plan(wildcards.study).study, section).model_dump(mode="json"),
        }
    )


def final_targets(wildcards):
    targets = []
    for study in SETTINGS.studies:
        cohorts = [
            session.cohort for _, session in plan(study).recordings() if not session.in_place
        ]
        targets += [f"data/bids/{cohort}/participants.tsv" for cohort in cohorts]
    return [*dict.fromkeys(targets), "results/index.html"]
