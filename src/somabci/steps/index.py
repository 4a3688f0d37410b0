"""The headlines of every study that has run → results/index.html."""

from pathlib import Path

from somabci.audit.published import headlines
from somabci.common.storage import read_json, write_text
from somabci.report.index import index_page
from somabci.report.page import render_page


def run(folder: str) -> None:
    results = Path(folder)
    studies = {
        path.parent.name: read_json(path)
        for path in sorted(results.glob("*/headline.json"))
        if path.with_name("report.html").is_file()
    }
    page = index_page(studies, headlines(), (results / "audit" / "index.html").is_file())
    write_text(results / "index.html", render_page(page, results))
