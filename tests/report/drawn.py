import importlib

import matplotlib

from somabci.analyses.registry import figures_of
from somabci.report.figure_style import STYLE


def drawn(results, name):
    """A study's figure, without the time that saving it in three formats takes."""
    spec = figures_of(results.plan)[name]
    with matplotlib.rc_context(STYLE):
        return importlib.import_module(spec.module).draw(results, **spec.options)


def texts(drawing):
    return [text.get_text() for text in drawing.figure.findobj(matplotlib.text.Text)]
