"""A hash of the code that a step uses, since Snakemake does not see imported code change."""

import hashlib
import re
from functools import cache
from pathlib import Path

from somabci.common.shipped import PACKAGE

_IMPORT = re.compile(r"^\s*from (somabci[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def _source(module: str) -> Path:
    return PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")


@cache
def _imports(module: str) -> frozenset[str]:
    found = set()
    for parent, names in _IMPORT.findall(_source(module).read_text(encoding="utf-8")):
        found |= {parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))}
    return frozenset(name for name in found if "." in name and _source(name).is_file())


def modules_used(*modules: str) -> list[str]:
    """These modules and every module of the package that they import, at any depth."""
    seen: set[str] = set()
    waiting = set(modules)
    while waiting:
        seen.add(module := waiting.pop())
        waiting |= _imports(module) - seen
    return sorted(seen)


@cache
def fingerprint(*modules: str) -> str:
    used = modules_used(*modules)
    files = [_source(name) for name in used]
    if "somabci.report.page" in used:
        files += sorted((PACKAGE / "report" / "templates").glob("page*"))
    return digest(*(path.read_text(encoding="utf-8") for path in files))


def digest(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]
