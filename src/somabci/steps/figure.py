"""A study's tables → one figure as PNG, PDF and SVG, beside a TSV of what it plots."""

import importlib
from pathlib import Path

import matplotlib

from somabci.common.storage import write_text
from somabci.report.figure_style import STYLE, save
from somabci.report.parts import figures_of
from somabci.study.results import Results, frame_text


def run(folder: str, name: str) -> None:
    results = Results(Path(folder))
    spec = figures_of(results.plan)[name]
    stem = results.folder / "figures" / name
    with matplotlib.rc_context(STYLE):
        drawing = importlib.import_module(spec.module).draw(results, **spec.options)
        save(drawing.figure, stem, simulated=results.plan.data == "simulated")
    write_text(stem.with_name(f"{name}.tsv"), frame_text(results.marked(drawing.plotted)))
