from somabci.planning.papers import two_class_papers
from somabci.planning.scores import score_path


def score_paths(wildcards):
    study = plan(wildcards.study)
    sources = [
        study.cohorts[entry.cohort].source for entry in study.sets if not study.has_eeg(entry)
    ]
    return sorted({score_path(Path(), source) for source in sources})


def score_files(wildcards):
    return as_inputs(score_paths(wildcards))


def scores_stamp(wildcards):
    return stamp(score_paths(wildcards))


def check_results(wildcards):
    asked = plan(wildcards.study).study.checks.any
    return session_results("checks.json")(wildcards) if asked else []


def claims_to_compare(wildcards):
    return [str(path) for path in or_exit(two_class_papers, Path())]
