"""A study's tables and figures → report.html, and its first lines for the terminal and index."""

from somabci.analyses.registry import sections_of
from somabci.common.storage import write_json, write_text
from somabci.pipeline.stale_pages import remove_stale_pages
from somabci.report.marks import PEOPLE_FOLDER, PEOPLE_INDEX, page_name
from somabci.report.page import render_page
from somabci.report.study_page import describe_data, study_page
from somabci.study.plan import RESULTS_FORMAT
from somabci.study.results import Results


def run(results: Results, people: str = "") -> None:
    """`people` is set where each person has a page."""
    page = study_page(results, sections_of(results.plan), has_people=bool(people))
    current = {PEOPLE_INDEX, *map(page_name, page.people)} if people else set()
    remove_stale_pages(results.folder / PEOPLE_FOLDER, current)
    headline = {
        "format": RESULTS_FORMAT,
        "title": page.title,
        "data": results.plan.data,
        "opening": describe_data(results.plan),
        "headline": page.headline,
        "cautions": page.cautions,  # without the notice of simulated data, which `data` gives
    }
    write_json(results.folder / "headline.json", headline)
    write_text(results.folder / "report.html", render_page(page, results.folder))
