"""A study's tables and figures → report.html."""

from pathlib import Path

from somabci.files import write_text
from somabci.report.page import report_page
from somabci.results import Results


def run(folder: str) -> None:
    write_text(Path(folder, "report.html"), report_page(Results(Path(folder))))
