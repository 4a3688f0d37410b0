"""What a study's results hold.

Each module in somabci/parts has `part(plan)`, which says what it adds to that study, or None.
Parts name the modules that draw and write, and import none of them: Snakemake loads this.
"""

import importlib
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from somabci import parts
from somabci.study.plan import Plan


@dataclass(frozen=True)
class FigureSpec:
    name: str  # the file's stem
    title: str
    caption: str
    module: str  # has draw(results, **options) -> Drawing
    tables: tuple[str, ...]  # those that it reads
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Part:
    order: int  # place in the report
    tables: tuple[str, ...] = ()
    figures: tuple[FigureSpec, ...] = ()
    narrator: str | None = None  # a module with chapter(results) -> Chapter
    extra_targets: tuple[str, ...] = ()  # outside the study's folder


def parts_of(plan: Plan) -> list[Part]:
    modules = pkgutil.iter_modules(parts.__path__, prefix="somabci.parts.")
    found = [importlib.import_module(module.name).part(plan) for module in modules]
    return sorted(filter(None, found), key=lambda part: part.order)


def figures_of(plan: Plan) -> dict[str, FigureSpec]:
    return {figure.name: figure for part in parts_of(plan) for figure in part.figures}
