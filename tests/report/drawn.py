import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg

from somabci.analyses.registry import figures_of
from somabci.report.figures.style import STYLE, marks_of


def drawn(results, name):
    """A study's figure, without the time that saving it in three formats takes."""
    spec = figures_of(results.plan)[name]
    with matplotlib.rc_context(STYLE):
        return spec.draw(results, **spec.options)


def texts(drawing):
    return [text.get_text() for text in drawing.figure.findobj(matplotlib.text.Text)]


def marks_off_the_ink(drawing):
    """How many marks a figure has, and those whose middle is blank in its image."""
    with matplotlib.rc_context(STYLE):
        drawing.figure.set_dpi(200)
        canvas = FigureCanvasAgg(drawing.figure)
        canvas.draw()
    pixels, marks = np.asarray(canvas.buffer_rgba())[..., :3], list(marks_of(drawing.figure))
    height, width, _ = np.array(pixels.shape) / 100

    def is_blank(mark):
        x, y = mark.x + (mark.width or 0) / 2, mark.y + (mark.height or 0) / 2
        row, column = round(y * height), round(x * width)
        return (pixels[row - 1 : row + 2, column - 1 : column + 2] > 250).all()

    return len(marks), [mark for mark in marks if mark.height != 0 and is_blank(mark)]
