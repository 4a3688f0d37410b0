"""A study's report: what its data are, then the chapters of its sections."""

import importlib
from collections.abc import Sequence

from somabci.common.wording import SIMULATED, counted, people
from somabci.report.page import Page
from somabci.report.sections import Section
from somabci.study.plan import Plan
from somabci.study.results import Results

_KINDS = {
    ("recorded", True): "recorded EEG",
    ("simulated", True): "simulated EEG",
    ("scores", False): "scores from a table, with no EEG",
    ("simulated", False): "scores of simulated sessions, from a table",
}


def study_page(results: Results, sections: Sequence[Section]) -> Page:
    plan = results.plan
    return Page(
        title=plan.title,
        chapters=[
            importlib.import_module(section.chapter).chapter(results, **section.options)
            for section in sections
            if section.chapter
        ],
        notice=SIMULATED if plan.data == "simulated" else "",
        opening=describe_data(plan),
        figures={figure.name: figure for section in sections for figure in section.figures},
    )


def describe_data(plan: Plan) -> list[str]:
    sessions = [session for entry in plan.sets for session in entry.sessions]
    kinds = " and ".join(dict.fromkeys(_KINDS[s.data, plan.has_eeg(s)] for s in plan.sets))
    # A table's set is one set, in however many arms it stands.
    sets = {(entry.cohort, entry.name, plan.has_eeg(entry) and entry.arm) for entry in plan.sets}
    sentences = [
        f"The data are {kinds}: {counted(len(sessions), 'session')} of "
        f"{people(len({session.person for session in sessions}))} in "
        f"{counted(len(sets), 'set')}."
    ]
    if plan.study.sample:
        sentences.append("This is a sample of the study's people.")
    if excluded := sum(len(cohort.exclude) for cohort in plan.cohorts.values()):
        sentences.append(f"The report lists {counted(excluded, 'exclusion')} by the config.")
    return sentences
