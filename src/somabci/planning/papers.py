"""The papers that a two-class study can be set beside."""

from pathlib import Path

from somabci.audit.claims_files import claims_in
from somabci.common.shipped import shipped_root
from somabci.study.project import DEFAULT_ANALYSIS, config_names, study_content


def two_class_papers(root: Path) -> list[Path]:
    """The claims files of two-class studies; the work folder's take the place of shipped ones."""
    found = {
        name: path
        for folder in (shipped_root(), root)
        for name, path in claims_in(folder).items()
        if name in config_names(folder, "studies")
        and study_content(folder, name).get("analysis", DEFAULT_ANALYSIS) == "two-class"
    }
    return list(found.values())
