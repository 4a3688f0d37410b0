"""A study's headline.json exists only while its report is current."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from somabci.common.checksums import Checksums
from somabci.common.storage import read_json

RESULTS = Path("results")
HEADLINE = "headline.json"
_KEYS = {"title", "data", "opening", "headline"}


def withdraw_headlines(studies: Iterable[str]) -> None:
    """Call this before a result changes. If the run then fails, no old headline is left."""
    for study in studies:
        for path in (RESULTS / "index.html", RESULTS / study / HEADLINE):
            Checksums(path).invalidate()
            path.unlink(missing_ok=True)


def withdraw_headlines_that_rest_on(output: Path) -> None:
    """`output` lies in a study's results, or is a session that several studies may read."""
    match output.parts:
        case ("results", study, name, *_):
            # Snakemake itself removes the headline before the report's job.
            if name == "report.html" or (RESULTS / study / HEADLINE).exists():
                withdraw_headlines([study])
        case ("data", "bids" | "links", cohort, *session):
            stem = "_".join(session).removesuffix(".json")
            withdraw_headlines(
                path.parent.name
                for path in list(RESULTS.glob(f"*/{HEADLINE}"))
                if any(path.parent.glob(f"sessions/{cohort}/*/{stem}_*.json"))
            )


def study_headlines(results: Path = RESULTS) -> dict[str, dict[str, Any] | None]:
    """For each study that has started: its headline, or None if it has no current report."""
    paths = [*results.glob("*/report.html"), *results.glob("*/study.json")]
    folders = sorted({path.parent for path in paths})
    found = {folder.name: finished_headline(folder) for folder in folders}
    # A folder that no study makes, such as one from `somabci stats`, cannot be run again.
    configs = results.parent / "config" / "studies"
    return {name: own for name, own in found.items() if own or (configs / f"{name}.yaml").exists()}


def finished_headline(folder: Path) -> dict[str, Any] | None:
    """None unless both the headline and the report are whole."""
    if Checksums(folder / HEADLINE).damage() or not is_whole_page(folder / "report.html"):
        return None
    try:
        stored = dict(read_json(folder / HEADLINE))
    except (OSError, ValueError, TypeError):
        return None
    return stored if stored.keys() >= _KEYS else None


def is_whole_page(path: Path) -> bool:
    """A page of the first release has no checksum, so its end must show that it is not cut."""
    if (damage := Checksums(path).damage()) is not None:
        return not damage
    return path.is_file() and path.read_bytes().rstrip().endswith(b"</html>")
