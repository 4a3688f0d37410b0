"""A person's page: the chapters of the study's analysis, then their files and exclusions."""

import importlib
from collections.abc import Iterator, Mapping

import pandas as pd

from somabci.analyses.person_overview import session_rows
from somabci.analyses.quality import quality_cautions
from somabci.analyses.registry import analysis_of
from somabci.common.wording import counted
from somabci.report.blocks import Block, Chapter, Link, Paragraph, TableBlock
from somabci.report.marks import PEOPLE_INDEX, Person, page_name
from somabci.report.page import Page
from somabci.report.study_page import notice_of
from somabci.study.results import PersonResults, Results

_REPORT = Link("The study's report", "../report.html")
_QUALITY = {
    "sfreq": "Sampling rate, Hz",
    "runs": "Runs",
    "channels": "EEG channels",
    "rank": "Independent signals",
    "flat_channels": "Flat channels",
    "trials_found": "Trials found",
    "trials_used": "Trials used",
}
_NO_EEG = (
    "Scores from a table come without EEG, so they have no patterns, maps, spectra or controls."
)


def person_page(own: PersonResults, name: str) -> Page:
    module = analysis_of(own.plan).person_chapters
    cautions = quality_cautions(own.table("quality")) if own.recordings() else []
    chapters = [
        *(importlib.import_module(module).chapters(own) if module else ()),
        Chapter("Data and quality", list(_data(own)), cautions=cautions),
    ]
    return Page(
        f"Subject {name}",
        chapters,
        notice=notice_of(own.plan),
        byline=[own.plan.title, counted(len(own.sessions), "session")],
        links=[_REPORT, Link("All people", PEOPLE_INDEX)],
        data=own.plan.data,
        file_name=page_name(own.person),
    )


def people_page(
    results: Results, everyone: Mapping[str, Person], cautions: Mapping[str, int]
) -> Page:
    """The list of all pages, which sorts to bring the odd scores to the top."""
    sessions = results.table("sessions")
    scores = [name for name in ("accuracy", "nested_accuracy", "auc", "chance") if name in sessions]
    shown = sessions[["arm", "set", "session", *scores]]
    shown = shown.assign(cautions=sessions["person"].map(cautions))
    shown.insert(0, "subject", [Link(everyone[p].name, page_name(p)) for p in sessions["person"]])
    if "metric" in sessions:
        shown = shown.rename(columns={"accuracy": sessions["metric"].iloc[0]})
    note = "Cautions are counted over all sessions of the person. Click a heading to sort."
    return Page(
        f"The people of: {results.plan.title}",
        [Chapter("People", [TableBlock("Sessions", shown, note=note)])],
        notice=notice_of(results.plan),
        links=[_REPORT],
        data=results.plan.data,
        file_name=PEOPLE_INDEX,
    )


def _data(own: PersonResults) -> Iterator[Block]:
    if len(own.recordings()) < len(own.sessions):
        yield Paragraph(_NO_EEG)
    ids = dict.fromkeys((session.cohort, session.subject) for _, session in own.sessions)
    excluded = [
        {"cohort": cohort} | {key: value or "all" for key, value in exclusion}
        for cohort, subject in ids
        for exclusion in own.plan.cohorts[cohort].exclude
        if exclusion.subject == subject
    ]
    if excluded:
        yield TableBlock("Excluded in the config", pd.DataFrame(excluded))
    if not own.recordings():
        return
    quality, inputs = own.table("quality"), own.table("inputs").dropna(subset="sha256")
    yield TableBlock("Quality by session", session_rows(own, quality, _QUALITY))
    if len(warned := quality.dropna(subset="warnings")):
        yield TableBlock("Notes and warnings", session_rows(own, warned, {"warnings": "Notes"}))
    if len(files := inputs.merge(pd.DataFrame(list(ids), columns=["cohort", "subject"]))):
        yield TableBlock("Input files and checksums", files.drop(columns="data"), folded=True)
