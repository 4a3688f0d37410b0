"""The sections that a study's results are made of: tables, figures and a chapter of the report.

A section only names the modules that draw and write. Snakemake loads it, and must start fast.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class FigureSpec:
    name: str  # the file's stem
    title: str
    caption: str
    module: str  # has draw(results, **options) -> Drawing
    tables: tuple[str, ...]  # those that it reads
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Section:
    tables: tuple[str, ...] = ()
    figures: tuple[FigureSpec, ...] = ()
    chapter: str | None = None  # a module with chapter(results, **options) -> Chapter
    options: Mapping[str, Any] = field(default_factory=dict)
    other_pages: tuple[str, ...] = ()  # outside the study's folder
