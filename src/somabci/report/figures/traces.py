"""A recording's traces with its markers and breaks, so that a user can see what was read."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from somabci.common.arrays import Floats
from somabci.common.labels import natural_order
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Recording

_COLUMNS = 1500
_VALUES_AT_ONCE = 4_000_000
_MOST_MARKER_ROWS = 12
_ANALYSED, _LEFT_OUT, _BREAK, _BAD = "#1f3b57", "#d08a1e", "#c0152f", "#888888"


def draw_traces(recording: Recording, title: str) -> Figure:
    """The whole run. Each channel has its own scale, which is printed beside it."""
    counts = Counter(m.name for m in recording.markers if m.name not in (JOIN, BAD_SEGMENT))
    names = sorted((name for name, _ in counts.most_common(_MOST_MARKER_ROWS)), key=natural_order)
    heights = [0.2 + 0.18 * max(len(names), 1), 0.3 + 0.24 * len(recording.channels)]
    figure = Figure((12, 1.3 + sum(heights)), layout="constrained")
    top, main = figure.subplots(2, sharex=True, height_ratios=heights)
    _draw_markers(top, recording, names, len(counts))
    _draw_channels(main, recording)
    for axes in (top, main):
        _draw_breaks(axes, recording)
    main.set(xlim=(0, recording.n_samples / recording.sfreq), xlabel="Time (s)")
    figure.suptitle(
        f"{title}\nBlue: analysed. Orange: left out. Red line: a break. Grey: marked bad.",
        parse_math=False,
    )
    return figure


def _draw_markers(axes: Axes, recording: Recording, names: list[str], n_names: int) -> None:
    for row, name in enumerate(names):
        times = [m.sample / recording.sfreq for m in recording.markers if m.name == name]
        axes.vlines(times, row - 0.4, row + 0.4, color="black", linewidth=0.8)
    axes.set_yticks(range(len(names)), map(_label, names), fontsize=8, parse_math=False)
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)
    shown = f": the {len(names)} most frequent of {n_names}" if n_names > len(names) else ""
    axes.set_title(f"Markers{shown}" if names else "No markers", loc="left", fontsize=9)


def _draw_channels(axes: Axes, recording: Recording) -> None:
    times, lows, highs = _envelope(recording)
    spans = []
    for row, (low, high, kind) in enumerate(zip(lows, highs, recording.kinds, strict=True)):
        middle, span = _scale(low, high)
        spans.append(f"{span:.3g}")
        edges = [row - np.clip((side - middle) / (span or 1), -0.9, 0.9) for side in (low, high)]
        colour = _ANALYSED if kind == "eeg" else _LEFT_OUT
        axes.fill_between(times, *edges, color=colour, linewidth=0.4)
    rows = range(len(recording.channels))
    axes.set_yticks(rows, map(_label, recording.channels), fontsize=8, parse_math=False)
    axes.set_ylim(len(rows), -1)
    scales = axes.secondary_yaxis("right")
    scales.set_yticks(rows, spans, fontsize=7)
    scales.set_ylabel("Height of a row (µV for EEG)")


def _envelope(recording: Recording) -> tuple[Floats, Floats, Floats]:
    """The lowest and highest value in each column of the picture, so that no pulse is lost."""
    width = -(-recording.n_samples // _COLUMNS)
    block = width * max(1, _VALUES_AT_ONCE // (width * len(recording.channels)))
    lows, highs = [], []
    for start in range(0, recording.n_samples, block):
        samples = recording.read(start, min(start + block, recording.n_samples))
        samples = np.where(np.isfinite(samples), samples, np.nan).astype(float)
        starts = np.arange(0, samples.shape[1], width)
        lows.append(np.fmin.reduceat(samples, starts, axis=1))
        highs.append(np.fmax.reduceat(samples, starts, axis=1))
    times = np.arange(0, recording.n_samples, width) / recording.sfreq
    return times, np.hstack(lows), np.hstack(highs)


def _scale(low: Floats, high: Floats) -> tuple[float, float]:
    """The middle and the height of a row. Rare artefacts are cut, but rare pulses are not."""
    if np.isnan(low).all():
        return 0, 0
    bottom, top = np.nanquantile(low, 0.02), np.nanquantile(high, 0.98)
    if bottom == top:
        bottom, top = np.nanmin(low), np.nanmax(high)
    return float(bottom + top) / 2, 1.25 * float(top - bottom)


def _draw_breaks(axes: Axes, recording: Recording) -> None:
    whole_height = axes.get_xaxis_transform()
    breaks = [piece.offset / recording.sfreq for piece in recording.pieces()[1:]]
    axes.vlines(breaks, 0, 1, color=_BREAK, linewidth=1, transform=whole_height)
    bad = [
        (m.sample / recording.sfreq, m.duration) for m in recording.markers if m.name == BAD_SEGMENT
    ]
    axes.broken_barh(bad, (0, 1), color=_BAD, alpha=0.35, transform=whole_height)


def _label(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)[:24]
