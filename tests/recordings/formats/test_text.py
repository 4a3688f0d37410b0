import re
import shlex
import tracemalloc

import mne
import numpy as np
import pandas as pd
import pytest

from somabci.cli.options import parse_reading
from somabci.common.errors import UserError
from somabci.recordings.files.text import read_head
from somabci.recordings.formats.text import rows as text_rows
from somabci.recordings.formats.text.columns import find_columns
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import BAD_SEGMENT, JOIN
from somabci.recordings.settings import Reading
from tests.recordings import text_writer as made
from tests.recordings.text_writer import CODES, CUES, INDEX, SIGNAL, N

MAKERS = {made.muse: (256, 4), made.brainflow: (250, 8), made.unicorn: (250, 8)}
MAKERS |= {made.openbci_4: (250, 8), made.openbci_6: (250, 8)}


@pytest.fixture
def read(tmp_path):
    def written_and_read(content, encoding="utf-8", **reading):
        (tmp_path / "a.csv").write_bytes(content.encode(encoding))
        return read_recording(tmp_path / "a.csv", Reading(**reading))

    return written_and_read


def marks(recording):
    return {marker.sample: marker.name for marker in recording.markers}


def eeg(recording):
    return recording.pick(recording.channels_of("eeg")).read(0, recording.n_samples)


def advice(message):
    return parse_reading([shlex.split(re.search(r"--reading ('.*?'|[^ ]*\w)", message)[1])[0]])


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize("lost", [range(0), range(1200, 1212), range(1100, 1356)])
def test_each_maker_gives_its_samples_markers_and_losses(read, maker, lost):
    sfreq, n_eeg = MAKERS[maker]
    recording = read(maker(lost))
    assert recording.sfreq == sfreq
    np.testing.assert_array_equal(eeg(recording), np.delete(SIGNAL[:n_eeg], lost, axis=1))
    found = marks(recording)
    joins = [at for at in found if found[at] == JOIN]
    cues = {at - len(lost) * (at > lost.stop): name for at, name in CUES.items()}
    assert {at: found[at] for at in found.keys() - joins} == cues
    # A counter of 256 steps does not show a loss of 256, and stamps come a packet at a time.
    slack = 120 if len(lost) == 256 and maker not in (made.muse, made.unicorn) else 0
    assert joins == pytest.approx(list(lost[:1]), abs=slack)


@pytest.mark.parametrize("name", ["s1_1.csv", "s1_2.csv"])
def test_real_muse_files_agree_with_pandas(shared, name):
    table = pd.read_csv(shared / "data/muse" / name)
    recording = read_recording(shared / "data/muse" / name)
    assert (recording.sfreq, recording.channels_of("eeg")) == (256, ["TP9", "AF7", "AF8", "TP10"])
    np.testing.assert_allclose(eeg(recording), table.iloc[:, 1:5].T, rtol=1e-14)
    assert marks(recording) == table.Marker[table.Marker > 0].astype(str).to_dict()


SPELLINGS = {
    "decimal commas": made.plain().replace(",", ";").replace(".", ","),
    "points only in the time": re.sub(
        r"(;-?\d+)\.", r"\1,", made.plain("time;C3;Cz;C4;marker\n", delimiter=";")
    ),
    "tabs and CRLF": made.plain().replace(",", "\t").replace("\n", "\r\n"),
    "spaces": made.plain().replace(",", "   "),
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', made.plain()),
    "title and comments": "Session 3\n\n# by lab, 2024\n" + made.plain() + "\n# end\n",
    "header in a comment": "# " + made.plain(),
    "trailing delimiter": made.plain().replace("\n", ",\n"),
    "row of units": made.plain("time,C3,Cz,C4,marker\nms,µV,µV,µV,\n", 4 * INDEX),
    "Unix ms": made.plain(time=1_700_000_000_000 + 4 * INDEX),
    "over midnight": made.plain(time=made.time_of_day(86_395 + INDEX / 250)),
    "rate in a comment": made.plain("# sampling_rate: 250\nC3,Cz,C4,marker\n", None),
    "row numbers": made.text(",t,C3,Cz,C4,label\n", [INDEX, INDEX / 250, *SIGNAL[:3], CODES]),
    "empty rest": made.plain(markers=[CUES.get(at, "") for at in INDEX]),
    "rest at -1": made.plain(markers=np.where(CODES, CODES, -1)),
    "lists": made.plain(markers=[f"[{code}]" if code else 0 for code in CODES]),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_recording(read, spelling):
    recording = read(SPELLINGS[spelling])
    assert (recording.sfreq, recording.channels) == (250, ("C3", "Cz", "C4"))
    assert (marks(recording), recording.warnings) == (CUES, ())
    np.testing.assert_array_equal(eeg(recording), SIGNAL[:3])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_units(read, encoding):
    recording = read(made.plain("time,C3 (µV),Cz [mV],C4_uV,marker\n"), encoding, scale=1)
    np.testing.assert_array_equal(recording.read(0, N), SIGNAL[:3] * [[1], [1000], [1]])


def test_markers_may_be_names_or_0_and_stand_in_rows_of_their_own(read):
    names = {400: "left", 401: "0", 900: "right hand"}
    assert marks(read(made.plain(markers=[names.get(at, "") for at in INDEX]))) == names
    held = np.repeat(["rest", "left", "rest"], 1000)
    assert marks(read(made.plain(markers=held))) == {0: "rest", 1000: "left", 2000: "rest"}
    recording = read(made.plain(markers=[""] * N).replace("\n2.0,", "\n1.999,,,,cue\n2.0,"))
    assert (marks(recording), recording.n_samples) == ({500: "cue"}, N)


def test_the_advice_settles_what_a_file_leaves_open(read, tmp_path):
    with pytest.raises(UserError, match="no sampling rate") as refusal:
        read(made.plain("", None))
    assert read_recording(tmp_path / "a.csv", advice(str(refusal.value))).sfreq == 250
    for top, time in (("time,C3,Cz,C4,Pin 12\n", INDEX / 250), ("# fs = 250\n", None)):
        (warning,) = (w for w in read(made.plain(top, time)).warnings if "no markers" in w)
        assert marks(read_recording(tmp_path / "a.csv", advice(warning))) == CUES
    pins = made.text("t,C3,C4,Other,Other\n", [INDEX / 250, *SIGNAL[:2], 0 * CODES, CODES])
    assert marks(read_recording(tmp_path / "a.csv", advice(read(pins).warnings[0]))) == CUES
    named = read_recording(tmp_path / "a.csv", advice(read(made.unicorn()).warnings[0]))
    assert named.channels_of("eeg") == ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"]


def test_a_time_that_counts_in_ones_gives_no_rate(read):
    with pytest.raises(UserError, match="sfreq="):
        read(made.plain(time=INDEX))
    assert read(made.plain(time=INDEX), sfreq=128).sfreq == 128


def test_names_for_every_column_say_what_each_holds(read):
    recording = read(made.plain(""), channels=["time", "C3", "EOG", "C4", "marker"])
    assert (recording.sfreq, recording.channels_of("eeg")) == (250, ["C3", "C4"])
    assert marks(recording) == CUES
    with pytest.raises(UserError, match="has 5 columns, and 3 of them"):
        read(made.plain(), channels=["C3", "C4"])


@pytest.mark.parametrize(
    ("column", "time"),
    [
        ("onset", lambda at: at / 256.03),
        ("onset_ms", lambda at: at / 0.25603),
        ("timestamp", lambda at: made.stamps(256.03)[at]),
        ("onset", lambda at: made.stamps(256.03)[at]),
        ("time", lambda at: 1000 * made.stamps(256.03)[at]),
    ],
)
def test_a_table_beside_it_is_set_against_the_stamps(read, tmp_path, column, time):
    rows = "".join(f"{time(at):.3f},at {at}\n" for at in (400, 1250, 1500, 2400))
    (tmp_path / "a_events.csv").write_text(f"{column},marker\n{rows}")
    recording = read(made.muse(lost=range(1200, 1300)))
    assert marks(recording) == {400: "at 400", 1200: JOIN, 1400: "at 1500", 2300: "at 2400"}


def test_a_table_follows_a_counter_and_must_meet_the_recording(read, tmp_path):
    (tmp_path / "a_events.csv").write_text("onset,marker\n2,a\n8,b\n")
    assert marks(read(made.unicorn(range(1200, 1300)))) == {500: "a", 1200: JOIN, 1900: "b"}
    (tmp_path / "a_events.csv").write_text("timestamp,marker\n5000,a\n1600000000,b\n1e12,c\n")
    with pytest.raises(UserError, match="most times under 'timestamp' lie outside"):
        read(made.muse())


@pytest.mark.parametrize("time_format", [None, "ms"])
def test_the_data_frame_of_epochs_gives_each_trial(read, time_format):
    info, names = mne.create_info(["C3", "Cz", "C4"], 250, "eeg"), {"left": 1, "right": 2}
    events = np.array([[1000 * n, 0, code] for n, code in enumerate([1, 1, 2, 2, 1])])
    volts = 1e-6 * SIGNAL[:3].reshape(3, 5, 600).swapaxes(0, 1)
    epochs = mne.EpochsArray(volts, info, events, -0.4, names, verbose="error")
    recording = read(epochs.to_data_frame(time_format=time_format).to_csv())
    expected = [{100: name} for name in ("left", "left", "right", "right", "left")]
    assert (recording.sfreq, list(map(marks, recording.pieces()))) == (250, expected)
    np.testing.assert_allclose(eeg(recording), SIGNAL[:3])


def test_invalid_samples_are_marked_bad(read):
    recording = read(made.unicorn(invalid=range(100, 125)))
    assert [(m.sample, m.duration) for m in recording.markers if m.name == BAD_SEGMENT] == [
        (100, 0.1)
    ]


def test_a_cut_last_row_is_left_out_and_joined_files_get_a_break(read):
    recording = read(made.plain()[:-12])
    assert recording.n_samples == N - 1
    assert "cut off" in recording.warnings[0]
    twice = read(2 * made.plain("C3,Cz,C4,marker\n", None), sfreq=250)
    assert (twice.n_samples, marks(twice)[N]) == (2 * N, JOIN)
    assert [marks(piece) for piece in read(3 * made.plain()).pieces()] == [CUES] * 3


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("8.0,1,2", "line 2002: has 3 cells where 5"),
        ("8.0,1,5,2,5,3,5,0", "line 2002: has 8 cells.*decimal commas"),
        ("8.0,1,#VALUE!,3,0", "line 2002: '#VALUE!' under 'Cz' is not a number"),
        ('8.0,1,"1,234",3,0', "line 2002: '1,234' under 'Cz' is not a number"),
        ("8" * 70_000, "line 2002 has over 65,536 characters"),
    ],
    ids=["short", "long", "word", "other mark", "endless"],
)
def test_a_bad_row_is_named(read, row, cause):
    with pytest.raises(UserError, match=cause):
        read(re.sub(r"(?m)^8\.0,.*", row, made.plain()))


def test_what_is_no_eeg_is_refused_with_its_cause(read):
    with pytest.raises(UserError, match="has 1 rows a second"):
        read(made.plain(time=made.START + INDEX))
    with pytest.raises(UserError, match="a row for each channel"):
        read(made.text("", SIGNAL.T))
    with pytest.raises(UserError, match="holds no samples"):
        read(made.OPENBCI)


def test_it_streams_and_keeps_its_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(text_rows, "_IN_MEMORY", 2**16)
    monkeypatch.setattr(text_rows, "_BLOCK_CELLS", 500)
    path = tmp_path / "a.csv"
    path.write_text("# fs = 250\n" + 8 * made.text("", SIGNAL))
    head = read_head(path)
    columns = find_columns(path, head, (), Reading())
    tracemalloc.start()
    rows = text_rows.TextRows(path, head, columns)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * SIGNAL.nbytes / 3
    np.testing.assert_array_equal(rows.read(3 * N, 4 * N), SIGNAL)
    monkeypatch.setattr(text_rows, "MAX_ROWS", N)
    with pytest.raises(UserError, match="too large"):
        read_recording(tmp_path / "a.csv")


@pytest.mark.parametrize("maker", MAKERS)
def test_damage_gives_a_recording_or_a_named_cause(tmp_path, maker):
    rng, whole = np.random.default_rng(1), maker(lost=range(700, N)).encode()
    outcomes = set()
    for _ in range(12):
        at, length = int(2 ** rng.uniform(0, np.log2(len(whole)))), rng.choice([0, 1, 40, 10**6])
        new = rng.choice([b"", b",", b"\n", b'"', b"\0", b"\xff", b"e99", b"e999", b"-", b"nan"])
        (tmp_path / "a.csv").write_bytes(whole[:at] + new + whole[at + length :])
        try:
            outcomes.add(0 < read_recording(tmp_path / "a.csv").n_samples <= 702)
        except UserError as error:
            outcomes.add(str(error).startswith(str(tmp_path)))
    assert outcomes == {True}
