"""The text that OpenViBE and Emotiv's programs write, and cells with several events."""

import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import read_recording
from somabci.recordings.settings import Reading
from tests.recordings.text_writer import SIGNAL, N
from tests.recordings.writers import events_of, samples_of

EVENTS = [(400, "769"), (400, "33282"), (403, "781"), (900, "770"), (901, "770"), (2047, "769")]


def openvibe(path, names="C3,Cz,C4", block=32, by_block=False):
    """With `by_block`, each event is listed in the first row of its block."""
    lines = [f"Time:250Hz,Epoch,{names},Event Id,Event Date,Event Duration"]
    for row in range(N):
        own = [e for e in EVENTS if (e[0] - e[0] % block if by_block else e[0]) == row]
        listed = ([code for _, code in own], [f"{at / 250:.5f}" for at, _ in own], ["0"] * len(own))
        cells = (f"{row / 250:.5f}", row // block, *SIGNAL[:3, row], *map(":".join, listed))
        lines.append(",".join(map(str, cells)))
    path.write_text("\n".join(lines) + "\n")
    return path


@pytest.mark.parametrize(
    "layout", [{}, {"block": 4}, {"by_block": True}, {"names": "1,2,3"}, {"names": "C3,C4,Nose"}]
)
@pytest.mark.parametrize("trigger", [None, "Event Id"])
def test_openvibe_gives_each_event_at_its_date(tmp_path, layout, trigger):
    run = read_recording(openvibe(tmp_path / "a.csv", **layout), Reading(trigger=trigger))
    assert (run.sfreq, events_of(run), run.warnings) == (250, EVENTS, ())
    np.testing.assert_array_equal(samples_of(run), SIGNAL[:3])


def test_a_spreadsheets_error_in_the_first_row_is_no_header(tmp_path):
    path = openvibe(tmp_path / "a.csv")
    path.write_text(path.read_text().replace("\n0.00000,", "\n#N/A,"))
    run = read_recording(path)
    assert (run.channels, events_of(run)[0]) == (("C3", "Cz", "C4"), (399, "769"))


def test_openvibe_events_without_their_dates_are_refused(tmp_path):
    path = openvibe(tmp_path / "a.csv")
    path.write_text(path.read_text().replace("1.60000:1.60000", "1.60000"))
    with pytest.raises(UserError, match="'769:33282' do not each have a date"):
        read_recording(path)


@pytest.mark.parametrize("cell", ["1:7", "1|7", "1; 7"])
def test_a_cell_of_several_codes_is_several_events(tmp_path, cell):
    marks = {300: cell, 900: "2"}
    rows = (f"{n / 250},{SIGNAL[0, n]},{SIGNAL[1, n]},{marks.get(n, '')}\n" for n in range(N))
    (tmp_path / "a.csv").write_text("time,C3,C4,marker\n" + "".join(rows))
    run = read_recording(tmp_path / "a.csv")
    assert events_of(run) == [(300, "1"), (300, "7"), (900, "2")]
    assert events_of(name_events(run, {"whole": [cell]})) == [(300, "whole")]


@pytest.mark.parametrize("sfreq", [128, 256])
@pytest.mark.parametrize("has_clock", [False, True])
def test_emotiv_names_its_columns_under_labels(tmp_path, sfreq, has_clock):
    index = np.arange(N)
    columns = {"COUNTER": index % (sfreq + 1), "INTERPOLATED": 0 * index}
    columns |= dict(zip(("AF3", "F7", "O1"), 4200 + SIGNAL[:3], strict=True))
    columns |= {"RAW_CQ": 500 + index % 7, "CQ_AF3": 4 + 0 * index, "MARKER": 5 * (index == 700)}
    if has_clock:
        milliseconds = 3400 + 1000 * index // sfreq
        columns |= {"TIME_STAMP_s": milliseconds // 1000, "TIME_STAMP_ms": milliseconds % 1000}
    top = (
        f"title:left hand, recorded:05.03.16 10.11.12, sampling:{sfreq}, subject:7, "
        f"labels:{' '.join(columns)} , chan:{len(columns)}, units:emotiv"
    )
    table = np.transpose(list(columns.values()))
    np.savetxt(tmp_path / "a.csv", table, "%.10g", ", ", header=top, comments="")
    run = read_recording(tmp_path / "a.csv")
    assert (run.sfreq, run.channels_of("eeg")) == (sfreq, ["AF3", "F7", "O1"])
    assert (events_of(run), run.warnings[:-1]) == ([(700, "5")], ())
