"""What a person's page shows of cued trials: accuracy by band, and a chapter for each session."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from somabci.analyses.cued.settings import CuedStudy, task_name
from somabci.analyses.person_page import session_lines, session_rows
from somabci.common.wording import counted, readable_name, seconds
from somabci.physiology.band_power import HAND_AREAS
from somabci.recordings.channels.kinds import DROPPED
from somabci.report.blocks import Block, Chapter, Paragraph, TableBlock
from somabci.report.charts import Axis, Line, LineChart, line_chart
from somabci.report.figures.scalp_maps import Scale
from somabci.report.heads import ChannelValues, by_channel
from somabci.study.plan import SetPlan
from somabci.study.results import PersonResults
from somabci.study.sessions import Session

Details = Mapping[str, Any]  # what `describe_session` returns
_PATTERN_NOTE = (
    "Fitted on all decoded trials, so some difference shows even in noise. A pattern's sign means "
    "nothing. Movement and touch give a smooth spot near C3, Cz or C4; one lone channel, or the "
    "rim of the head, points to an electrode, the eyes or a muscle."
)
_DENSITY = "Power (dB re 1 µV²/Hz)"


def session_chapters(own: PersonResults) -> Iterator[Chapter]:
    for entry, session in own.recordings():
        details = own.session_result(entry, session, "details.json")
        band = own.session_table("sessions", entry, session)["band"].iloc[0]
        blocks = [
            *_patterns(details, entry, band),
            *_erd(own, entry, session),
            *_r2(own, entry, session, band),
            *_spectra(details),
            _trial_power(details, entry, band),
            *_left_out(own, entry, session, details),
        ]
        yield Chapter(own.session_name(entry, session), blocks)


def _patterns(details: Details, entry: SetPlan, band: str) -> Iterator[Block]:
    patterns = details["bands"][band]["patterns"]
    if len(entry.classes) > 2:  # of each class, the two filters that set it apart most
        of_class = [[one for one in patterns if one["class"] == name] for name in entry.classes]
        patterns = [one for own in of_class for one in (own[0], *own[1:][-1:])]
    maps = [
        ChannelValues(
            f"{'Less' if one['share'] < 0.5 else 'More'} in {one['class']}",
            pd.Series(one["weights"], details["channels"]),
            _power_ratio(one["share"]),
        )
        for one in patterns
    ]
    others = entry.classes[1] if len(entry.classes) == 2 else "the other classes"
    note = f"Under each: its power in the class, against {others}. {_PATTERN_NOTE}"
    scale = Scale("weight", "of the largest weight", "RdBu_r", -1, 1)
    return by_channel(f"CSP patterns in {readable_name(band)}, the best band", note, maps, scale)


def _power_ratio(share: float) -> str:
    return f"× {share / max(1 - share, 1e-6):,.2f}"


def _erd(own: PersonResults, entry: SetPlan, session: Session) -> Iterator[Block]:
    measures = own.plan.settings(CuedStudy).measures(entry)
    band, edges = next(iter(measures.erd_bands.items()))
    rows = own.session_table("erd", entry, session).dropna(subset="erd")
    rows = rows[(rows["band"] == band) & (rows["period"] == "task")]
    if rows.empty:
        yield Paragraph("There is no ERD/ERS: no trial has a usable baseline and task.")
        return
    maps = [
        ChannelValues(str(name), one.set_index("channel")["erd"])
        for name, one in rows.groupby("class", sort=False)
    ]
    limit = min(np.ceil(rows["erd"].abs().max()), 100) or 1
    note = (
        f"Change of power from the baseline ({seconds(measures.baseline)}) to the task "
        f"({seconds(measures.window)}). Blue is a drop (ERD) and red a rise (ERS)."
    )
    title = "ERD/ERS at {:g}–{:g} Hz".format(*edges)
    yield from by_channel(title, note, maps, Scale("erd", "% change", "RdBu_r", -limit, limit))


def _r2(own: PersonResults, entry: SetPlan, session: Session, band: str) -> Iterator[Block]:
    rows = own.session_table("r2", entry, session).dropna(subset="r2")
    rows = rows[rows["task"] == task_name(entry.classes)]
    if len(rows):
        band = band if (rows["band"] == band).any() else rows["band"].iloc[0]
        rows = rows[rows["band"] == band]
        values, chance = rows.set_index("channel")["r2"], rows["chance"].iloc[0]
        # Were the scale to end at the highest value, noise would look like a finding.
        scale = Scale("r2", "R²", "viridis", 0, max(values.max(), 4 * chance))
        one = ChannelValues(readable_name(band), values, f"highest at {values.idxmax()}")
        note = f"Where power differs between the classes. Chance alone gives {chance:.3f}."
        yield from by_channel("R²", note, [one], scale)


def _spectra(details: Details) -> Iterator[Block]:
    hertz, channels = details["frequencies"], details["channels"]
    spectra = np.array(list(details["spectra"].values()))  # classes × channels × frequencies
    if not hertz:
        return
    lines = [
        Line(name, hertz, own) for name, own in zip(channels, spectra.mean(axis=0), strict=True)
    ]
    note = (
        "In the decoded window, unfiltered. A line far from the others is a bad electrode; a "
        "peak at 50 or 60 Hz is the mains; a flat top above 20 Hz is muscle."
    )
    yield line_chart("Spectrum of every channel", "Frequency (Hz)", _DENSITY, lines, note=note)
    most_different = channels[np.ptp(spectra, axis=0).mean(axis=1).argmax()]
    for name in [name for name in HAND_AREAS if name in channels] or [most_different]:
        by_class = zip(details["spectra"], spectra[:, channels.index(name)], strict=True)
        lines = [Line(label, hertz, own, index) for index, (label, own) in enumerate(by_class)]
        yield line_chart(f"Spectrum at {name}, by class", "Frequency (Hz)", _DENSITY, lines)


def _trial_power(details: Details, entry: SetPlan, band: str) -> Block:
    trials = pd.DataFrame(details["trials"]).assign(power=details["bands"][band]["trial_power"])
    lines = []
    for index, name in enumerate(entry.classes):
        rows = trials[trials["class"] == name]
        dots = [
            f"{name} at {t.seconds:g} s of {t.file}: {t.power:.1f} dB" for t in rows.itertuples()
        ]
        lines.append(
            Line(name, (rows.index + 1).tolist(), rows["power"].tolist(), index, False, dots)
        )
    return line_chart(
        f"Power of each trial in {readable_name(band)}",
        "Trial, in recorded order",
        "Power (dB re 1 µV²)",
        lines,
        note="The mean over channels. A lone high dot is an artefact. Where the classes come in "
        "blocks, any drift tells them apart.",
    )


def _left_out(
    own: PersonResults, entry: SetPlan, session: Session, details: Details
) -> Iterator[Block]:
    dropped = own.plan.cohorts[entry.cohort].reading.drop or ()
    reasons = details["channels_left_out"] | dict.fromkeys(dropped, DROPPED)
    yield TableBlock(
        "Channels left out", pd.DataFrame(reasons.items(), columns=["channel", "reason"])
    )
    trials = pd.DataFrame(details["trials_left_out"])
    (maps,) = own.session_table("rejection", entry, session).itertuples()
    note = (
        f"Decoding uses {counted(len(details['trials']), 'trial')}. ERD/ERS and R² use "
        f"{maps.trials - maps.rejected}: they leave out {maps.marked_bad} marked bad or without "
        f"EEG, {maps.outliers} with outlying power and {maps.cut_off} without a whole "
        "baseline and task."
    )
    yield TableBlock("Trials left out of decoding", trials, note=note, folded=len(trials) > 10)


def band_chart(
    own: PersonResults, rows: pd.DataFrame, title: str, y: str, levels: Mapping[str, float]
) -> LineChart:
    """`rows` has one for each session and band."""
    points = session_rows(own, rows, {"band": "band", "accuracy": "y"})
    places, bands = pd.factorize(points["band"].map(readable_name))
    said = [
        f"{bands[place]}: {value:.1f}" for place, value in zip(places, points["y"], strict=True)
    ]
    points = points.assign(x=places, said=said).sort_values("x", kind="stable")
    return session_lines(title, Axis.of_names("Band", bands.tolist()), y, points, levels, top=100)


def band_table(own: PersonResults, rows: pd.DataFrame, title: str) -> TableBlock:
    points = session_rows(own, rows, {"task": "Task", "band": "band", "accuracy": "accuracy"})
    keys = [key for key in ("Session", "Task") if key in points]
    wide = points.pivot_table("accuracy", keys, "band", sort=False)
    # A band may have the name of another column.
    return TableBlock(title, wide.reset_index(allow_duplicates=True))
