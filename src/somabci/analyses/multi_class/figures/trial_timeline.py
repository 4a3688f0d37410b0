"""Figure 1 of a multi-class study: a trial's events, and the stretches that are analysed."""

from somabci.analyses.cued.settings import DEFAULT_BASELINE
from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.common.wording import seconds
from somabci.report.figures.parts import Span, draw_timeline
from somabci.report.figures.style import GREY, Drawing, new_figure
from somabci.study.results import Results


def draw(results: Results) -> Drawing:
    study = results.plan.settings(MultiClassStudy)
    baselines = dict.fromkeys(entry.baseline or DEFAULT_BASELINE for entry in results.plan.sets)
    lanes = [
        *study.timeline.items(),
        *(("ERD/ERS baseline", baseline) for baseline in baselines),
        ("ERD/ERS of the burst", study.physiology.burst),
        ("Decoded as a control", study.tasks.control_window),
        ("Decoded and mapped", study.decoding.window),
    ]
    spans = [Span(lane, *span, seconds(span)) for lane, span in lanes if span]
    figure = new_figure(0.8 + 0.22 * len(spans), 6.0)
    axes = figure.subplots()
    axes.axvline(0, color=GREY, linewidth=0.6)
    if study.timeline:
        axes.axhline(len(study.timeline) - 0.5, color=GREY, linewidth=0.6, linestyle=":")
    return Drawing(figure, draw_timeline(axes, spans, "Time from the cue (s)"))
