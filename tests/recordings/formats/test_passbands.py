import math
import struct

import mne
import pytest

from somabci.recordings.formats.passbands import from_bci2000, from_prefilter
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import UNFILTERED
from somabci.recordings.settings import Reading
from tests.recordings import writers

AMPLIFIER = """
[Comment]

Channels
--------
#     Name      Phys. Chn.    Resolution / Unit   Low Cutoff [s]   High Cutoff [Hz]   Notch [Hz]
1     C3          1                0.1 µV             10              250              Off
2     Cz          2                0.1 µV             10              250              Off
3     C4          3                0.1 µV             10              250              Off
"""
SOFTWARE = """
S o f t w a r e  F i l t e r s
==============================
#     Low Cutoff [s]   High Cutoff [Hz]   Notch [Hz]
1      0.3              30                 Off
2      Off              40                 50
3      DC               Off                Off
"""


def edf(path):
    n_signals = int(writers.edf(path).read_bytes()[252:256])
    writers.patch(path, 256 + 136 * n_signals, b"HP:0.5Hz LP:30Hz".ljust(80) * 3)


def gdf(path):
    n_signals = writers.gdf(path).read_bytes()[252]
    writers.patch(path, 256 + 136 * n_signals, b"HP:0.5Hz LP:30Hz".ljust(80) * 3)


def gdf2(path):
    n_signals = writers.gdf2(path).read_bytes()[252]
    writers.patch(path, 256 + 204 * n_signals, struct.pack("<6f", 30, 30, 30, 0.1, 0.1, 0.1))


def vhdr(path, comment=AMPLIFIER):
    text = writers.vhdr(path).read_text(encoding="utf-8").partition("[Comment]")[0]
    path.write_text(text + comment, encoding="utf-8")


def fif(path):
    raw = mne.io.read_raw(writers.fif(path), preload=True)
    raw.filter(2, 30, method="iir").save(path, overwrite=True)


def cnt(path):
    writers.patch(writers.cnt(path), 438, b"\1\1")
    writers.patch(path, 869, struct.pack("<f2xf", 0.5, 30))


@pytest.mark.parametrize(
    ("write", "name", "band"),
    [
        (edf, "a.edf", (0.5, 30)),
        (gdf, "a.gdf", (0.5, 30)),
        (gdf2, "a.gdf", (0.1, 30)),
        (vhdr, "a.vhdr", (1 / (20 * math.pi), 250)),
        (fif, "a_raw.fif", (2, 30)),
        (cnt, "a.cnt", (0.5, 30)),
    ],
)
def test_the_filters_are_those_that_mne_reads(tmp_path, write, name, band):
    write(path := tmp_path / name)
    assert read_recording(path).passbands[:3] == (pytest.approx(band, rel=1e-5),) * 3
    options = {"data_format": "int16"} if write is cnt else {}
    info = mne.io.read_raw(path, verbose="error", **options).info
    assert (info["highpass"], info["lowpass"]) == pytest.approx(band)


def test_each_channel_keeps_its_own_filters_when_another_is_dropped(tmp_path):
    vhdr(path := tmp_path / "a.vhdr", AMPLIFIER + SOFTWARE)
    assert read_recording(path).passbands[0] == (0.530516, 30)
    run = read_recording(path, Reading(drop=("C3",)))
    assert run.passbands == ((0.0159155, 40), (0.0159155, 250))


@pytest.mark.parametrize(
    ("text", "band"),
    [
        ("HP:0.1Hz LP:75Hz N:50Hz", (0.1, 75)),
        ("HP: DC; LP: 417 Hz", (0, 417)),
        ("LP:1,5kHz HP:0,16Hz", (0.16, 1500)),
        ("HP:10s LP:70Hz", (0.0159155, 70)),
        ("TC=0.3 LPF=35", (0.530516, 35)),
        ("HP:0.1Hz LP:100Hz HP:8Hz LP:30Hz", (8, 30)),
        *((text, UNFILTERED) for text in ("", "HP:0Hz LP:0Hz", "HP:70 LP:1", "HP:1e999", "LP:NaN")),
    ],
)
def test_the_free_text_of_edf(text, band):
    assert from_prefilter(text) == band


def test_a_bci2000_filter_counts_only_when_it_is_on():
    stated = {"FilterHighPass": ["0.5Hz"], "FilterLowPass": ["30", "60"]}
    assert from_bci2000(stated | {"FilterEnabled": ["1"]}) == (0.5, 30)
    assert from_bci2000(stated | {"FilterEnabled": ["0"]}) == UNFILTERED
    assert from_bci2000({"HighPassFilter": ["1"]}) == (0.1, math.inf)
