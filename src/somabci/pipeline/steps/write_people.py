"""A study's results → people/: a page for each person, and a list of them."""

from pathlib import Path

from somabci.analyses.person_page import people_page, person_page
from somabci.common.storage import write_text
from somabci.pipeline.steps.study_step import open_results
from somabci.report.marks import PEOPLE_FOLDER, PEOPLE_INDEX, roster
from somabci.report.page import render_page
from somabci.study.results import each_person


def run(folder: str) -> list[Path]:
    """Returns the people's pages, which the rule cannot list as outputs."""
    results = open_results(Path(folder))
    everyone, pages = roster(results.plan), results.folder / PEOPLE_FOLDER
    written, cautions = [], {}
    for own in each_person(results):
        page = person_page(own, everyone[own.person].name)
        written.append(pages / page.file_name)
        write_text(written[-1], render_page(page, results.folder))
        cautions[own.person] = len(page.cautions)
    write_text(
        pages / PEOPLE_INDEX, render_page(people_page(results, everyone, cautions), results.folder)
    )
    return written
