"""A study's chapters as one HTML page."""

import importlib

import jinja2

from somabci.catalogue import figures_of, parts_of
from somabci.report.blocks import Chapter
from somabci.results import Results
from somabci.wording import SIMULATED

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("somabci.report"), autoescape=True, undefined=jinja2.StrictUndefined
)


def chapters_of(results: Results) -> list[Chapter]:
    narrators = [part.narrator for part in parts_of(results.plan) if part.narrator]
    return [importlib.import_module(name).chapter(results) for name in narrators]


def report_page(results: Results) -> str:
    return TEMPLATES.get_template("report.html").render(
        plan=results.plan,
        chapters=chapters_of(results),
        figures=figures_of(results.plan),
        simulated=SIMULATED,
    )
