"""The versions of the software that a result was made with."""

import platform
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata

from somabci import __version__

# Those that can change a number or a figure: the name to import, and the name to install.
LIBRARIES = {
    "numpy": "numpy",
    "scipy": "scipy",
    "pandas": "pandas",
    "mne": "mne",
    "mne_bids": "mne-bids",
    "pyxdf": "pyxdf",
    "sklearn": "scikit-learn",
    "pyriemann": "pyriemann",
    "pingouin": "pingouin",
    "statsmodels": "statsmodels",
    "matplotlib": "matplotlib",
}
Versions = dict[str, list[str]]  # results that were made at different times may have several


def installed(libraries: Iterable[str]) -> Versions:
    """Those of somabci, Python and these libraries, in this process."""
    found = {"somabci": __version__, "Python": platform.python_version()}
    found |= {name: version_of(name) for name in libraries}
    return {name: [version] for name, version in found.items()}


@cache
def version_of(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "not installed"


def joined(records: Iterable[Mapping[str, list[str]]]) -> Versions:
    found: dict[str, set[str]] = {
        name: set() for name in ("somabci", "Python", *LIBRARIES.values())
    }
    for record in records:
        for name, versions in record.items():
            found.setdefault(name, set()).update(versions)
    return {name: sorted(versions) for name, versions in found.items() if versions}
