"""Each format's pauses, units and events. Where MNE is wrong, the test shows that too."""

import struct
import sys
from contextlib import contextmanager

import mne
import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import BAD_SEGMENT, JOIN
from somabci.recordings.settings import Reading
from tests.recordings import mne_writers as made
from tests.recordings import writers
from tests.recordings.writers import MARKERS, NAMES, SFREQ, SIGNAL, events_of, pulses, samples_of


@pytest.fixture(autouse=True)
def quiet_mne():
    with mne.use_log_level("error"):
        yield


@contextmanager
def edited(file):
    text = [file.read_text()]
    yield text
    file.write_text(text[0])


def lengths(run):
    return [piece.n_samples for piece in run.pieces()]


def test_egi_steps_are_microvolts_and_a_held_code_is_one_marker(tmp_path):
    path = made.egi_binary(tmp_path / "a.raw", version=2, held=5)
    run, raw = read_recording(path), mne.io.read_raw_egi(path)
    assert (events_of(run), run.warnings) == (MARKERS, ())
    np.testing.assert_allclose(samples_of(run), SIGNAL)
    assert len(raw.annotations) == 15
    np.testing.assert_allclose(raw.get_data()[:3], SIGNAL)  # in "volts"


def test_a_code_that_is_held_from_one_block_into_the_next(tmp_path):
    path = made.egi_binary(tmp_path / "a.raw", np.tile(SIGNAL, 33), [(16380, "DIN1")], held=9)
    assert events_of(read_recording(path)) == [(16380, "DIN1")]


def test_egi_epochs_are_apart_and_segments_are_refused(tmp_path):
    path = made.egi_binary(tmp_path / "a.raw", events=[(0, "epoc"), (9, "sync"), (200, "epoc")])
    assert events_of(read_recording(path)) == [(200, JOIN)]
    with pytest.raises(UserError, match="holds EGI segments"):
        read_recording(made.egi_binary(path, version=5))


def test_pauses_in_mff_hold_no_signal_and_cost_no_channel(tmp_path):
    signal = np.tile(SIGNAL, 6) + 20_000  # as a DC amplifier gives
    path = made.mff(tmp_path / "a.mff", signal, [(900, 1)], pauses={3: 2, 9: 0, 12: 30, 20: 1})
    run = read_recording(path)
    assert run.kinds == ("eeg",) * 3
    assert lengths(run) == [SFREQ * seconds for seconds in (3, 2, 6, 3, 30, 8, 1, 4)]
    recorded = [samples_of(piece) for piece in run.pieces() if samples_of(piece).any()]
    np.testing.assert_allclose(np.hstack(recorded), signal)
    assert [at for at, name in events_of(run) if name == BAD_SEGMENT] == [384, 1792, 6656]
    assert (900, "1") in events_of(run)


def test_an_event_key_tells_conditions_apart(tmp_path):
    path = made.mff(tmp_path / "a.mff", events=[(40, "stm+", 1), (130, "stm+", 2), (300, "resp")])
    assert "trigger=cel#" in read_recording(path).warnings[0]
    run = read_recording(path, Reading(trigger="cel#"))
    assert (events_of(run), run.warnings) == ([(40, "stm+_1"), (130, "stm+_2"), (300, "resp")], ())


def test_segments_in_mff_are_trials_of_their_category(tmp_path):
    def bad(numbers):
        channels = f'<channels signalBin="1" exclusion="badChannels">{numbers}</channels>'
        return f"<channelStatus>{channels}</channelStatus>"

    segments = [("L", "good", bad("1 3")), ("R", "bad", bad("3"))] * 2
    path = made.mff(tmp_path / "a.mff", pauses={1: 0, 2: 0, 3: 0}, segments=segments)
    run = read_recording(path)
    trials = [[(32, "L")], [(0, BAD_SEGMENT), (32, "R")]] * 2
    assert [events_of(piece) for piece in run.pieces()] == trials
    assert run.kinds == ("eeg", "eeg", "bad")
    with edited(path / "categories.xml") as text:
        text[0] = text[0].replace("<beginTime>", "<name>Average</name><beginTime>")
    with pytest.raises(UserError, match="holds averages"):
        read_recording(path)


def test_a_folder_that_is_not_whole_is_refused(tmp_path):
    path = made.mff(tmp_path / "a.mff")
    (path / "._signal1.bin").write_bytes(bytes(4096))  # as macOS leaves on other disks
    assert events_of(read_recording(path)) == MARKERS
    with pytest.raises(UserError, match=r"only a part of a recording. Give its folder, .*a\.mff"):
        read_recording(path / "signal1.bin")
    with edited(path / "Events_ECI.xml") as text:
        text[0] = text[0][: text[0].rindex("<event>")]
    with pytest.raises(UserError, match=r"Events_ECI\.xml: is truncated"):
        read_recording(path)
    (path / "epochs.xml").unlink()
    with pytest.raises(UserError, match=r"a\.mff: lacks epochs\.xml"):
        read_recording(path)
    (path / "epochs.xml").symlink_to("../.git/annex/objects/key")
    with pytest.raises(UserError, match=r"epochs\.xml: not fetched"):
        read_recording(path)
    (tmp_path / "b.mff").write_bytes(b"PK")
    with pytest.raises(UserError, match="unpack it"):
        read_recording(tmp_path / "b.mff")


@pytest.mark.parametrize("wide", [False, True])
def test_ant_segments_units_and_bipolar_inputs(tmp_path, wide):
    path = made.ant(tmp_path / "a.cnt", names=("C3", "C4", "BIP1"), unit="mV", wide=wide)
    path.with_suffix(".seg").write_text("NumberSegments=  3\n4.5e+004 0.8 200\n4.5e+004 0.1 12\n")
    run = read_recording(path, Reading(scale=1))
    assert (run.kinds, lengths(run)) == (("eeg", "eeg", "misc"), [300, 200, 12])
    np.testing.assert_allclose(samples_of(run), 1000 * SIGNAL)
    path.with_suffix(".seg").write_text("NumberSegments=  3\n4.5e+004 0.8 200\n")
    with pytest.raises(UserError, match=r"a\.seg: is damaged"):
        read_recording(path)


def test_an_ant_event_file_that_holds_fewer_events_than_it_states(tmp_path):
    path = made.ant(tmp_path / "a.cnt", events=())
    head = struct.pack("<12xi8xi", 104, -1) + b"\x17class dcEventsLibrary_c\0"
    path.with_suffix(".evt").write_bytes(head + struct.pack("<I", 2))
    assert "a.evt lists 2 events, but only 0" in read_recording(path).warnings[0]
    path.with_suffix(".evt").write_bytes(head)
    with pytest.raises(UserError, match=r"a\.evt: is truncated"):
        read_recording(path)


def test_damage_that_antio_cannot_stand_is_named(tmp_path):
    path = made.ant(tmp_path / "a.cnt")
    path.write_bytes(path.read_bytes().replace(b"eeph", b"none"))
    with pytest.raises(UserError, match=r"a\.cnt: .*antio fails on it"):
        read_recording(path)


def test_ant_without_its_event_file(tmp_path):
    made.ant(tmp_path / "a.cnt").with_suffix(".trg").unlink()
    with pytest.raises(UserError, match=r"no event file a\.evt or \.trg"):
        name_events(read_recording(tmp_path / "a.cnt"), {"left": ["1"]})


def test_nihon_kohden_blocks_and_upper_case_sites(tmp_path):
    path = made.nihon_kohden(tmp_path / "a.EEG", names=("FZ", "CZ", "X1"), edges=(128, 320))
    run = read_recording(path)
    assert (run.channels_of("eeg"), lengths(run)) == (["Fz", "Cz"], [128, 192, 192])
    np.testing.assert_allclose(run.read(100, 400), SIGNAL[:, 100:400], atol=0.05)
    path.with_suffix(".PNT").unlink()
    raw = mne.io.read_raw_nihon(path)
    assert raw.get_channel_types()[:2] == ["misc", "misc"]
    with pytest.raises(RecursionError):
        raw.get_data(start=100, stop=400)


def test_nihon_kohden_logs(tmp_path):
    events = [(140, "links"), (260, "右"), (300, "a"), (400, "b"), (900, "late")]
    path = made.nihon_kohden(tmp_path / "a.EEG", events=events, fine=False)
    run = read_recording(path)
    assert events_of(run)[:2] == [(128, "links"), (256, "右")]
    assert "whole seconds" in run.warnings[0] and "1 marker outside" in run.warnings[1]
    log = path.with_suffix(".LOG")
    log.write_bytes(log.read_bytes()[:-50])
    with pytest.raises(UserError, match=r"a\.LOG: is truncated"):
        read_recording(path)
    log.unlink()
    path.with_suffix(".21E").unlink()
    assert all(name in "".join(read_recording(path).warnings) for name in ("a.21E", "a.LOG"))


def test_nihon_kohden_that_mne_reads_only_in_part(tmp_path):
    path = made.nihon_kohden(tmp_path / "a.EEG")
    path.write_bytes(path.read_bytes() + bytes(100_000))
    with pytest.raises(UserError, match="MNE finds only 4 s"):
        read_recording(path)


def test_a_log_that_is_not_fetched_stops_only_the_format_that_reads_it(tmp_path):
    log = made.nihon_kohden(tmp_path / "a.EEG").with_suffix(".LOG")
    log.unlink()
    log.symlink_to(".git/annex/objects/key")
    with pytest.raises(UserError, match=r"a\.LOG: not fetched"):
        read_recording(tmp_path / "a.EEG")
    assert read_recording(writers.edf(tmp_path / "a.edf")).warnings == ()


def test_an_eeg_file_of_another_format_gets_the_true_cause(tmp_path):
    writers.vhdr(tmp_path / "a.vhdr")
    with pytest.raises(UserError, match="only a part of a recording"):
        read_recording(tmp_path / "a.eeg")
    (tmp_path / "a.vhdr").unlink()
    with pytest.raises(UserError, match="not Nihon Kohden's, and no BrainVision header"):
        read_recording(tmp_path / "a.eeg")


def test_enobio_without_its_accelerometer_and_with_lost_packets(tmp_path):
    path = made.enobio(tmp_path / "a.nedf", axes=0, lost=7)
    run = read_recording(path)
    np.testing.assert_allclose(samples_of(run), SIGNAL, atol=0.03)
    assert "lost 7 packets" in run.warnings[0]
    with pytest.raises((KeyError, IndexError)):
        mne.io.read_raw_nedf(path).get_data()
    with pytest.raises(AssertionError):
        mne.io.read_raw_nedf(made.enobio(path)).get_data(start=3, stop=8)


def test_enobio_with_more_samples_than_its_header_states(tmp_path):
    path = made.enobio(tmp_path / "a.nedf")
    path.write_bytes(path.read_bytes().replace(b">512<", b">100<"))
    with pytest.raises(UserError, match="510 samples, not 100"):
        read_recording(path)


def test_a_nicolet_header_as_an_editor_leaves_it(tmp_path):
    path = made.nicolet(tmp_path / "a.data")
    with edited(header := path.with_suffix(".head")) as text:
        text[0] = "\nlab=ours\n" + text[0].removesuffix("\nsample_bytes=2\n")
    assert read_recording(path).channels == NAMES
    with edited(header) as text:
        text[0] = text[0].replace("=512", "=500")
    with pytest.raises(UserError, match="both files are of one recording"):
        read_recording(path)
    header.unlink()
    with pytest.raises(UserError, match=r"companion file a\.head is missing"):
        read_recording(path)


def test_persyst_channels_pauses_and_a_layout_without_a_patient(tmp_path):
    times = [(0, 86399), (128, 0.01), (256, 60)]  # over midnight, and then a pause
    path = made.persyst(tmp_path / "a.lay", times=times)
    with edited(path) as text:
        text[0] = text[0].replace("C3=1\nCz=2", "Cz=2\nC3=1")
    assert mne.io.read_raw_persyst(path).ch_names == ["CZ", "C3", "C4"]
    with edited(path) as text:
        text[0] = text[0].replace("File=a", "File=D:\\eeg\\a").replace("BirthDate", "Other")
    run = read_recording(path)
    assert (run.channels, lengths(run)) == (NAMES, [256, 256])


def test_a_persyst_layout_finds_its_samples_or_names_them(tmp_path):
    path = made.persyst(tmp_path / "a.lay").rename(tmp_path / "b.lay")
    assert read_recording(path).warnings == ()
    (tmp_path / "b.dat").write_bytes((tmp_path / "a.dat").read_bytes()[: 6 * 400])
    run = read_recording(path)
    assert run.n_samples == 400 and "it names a.dat, but b.dat is read" in run.warnings[0]
    for file in tmp_path.glob("*.dat"):
        file.unlink()
    with pytest.raises(UserError, match=r"companion file a\.dat is missing"):
        read_recording(path)
    with edited(path) as text:
        text[0] = text[0].replace("Interleaved", "EDF")
    with pytest.raises(UserError, match="give that file"):
        read_recording(path)


def test_eximia_is_in_microvolts_and_its_pulses_are_markers(tmp_path):
    rng = np.random.default_rng(0)
    stored = rng.normal(0, 200, (64, 3000)) + rng.normal(0, 200, 3000)
    stored[:3] = rng.normal(10, 2, (3, 3000))
    stored[1] += pulses([(500, 1), (2000, 1)], 3000, 7) * 21_000
    (path := tmp_path / "a.nxe").write_bytes(stored.T.astype("<i2").tobytes())
    run = read_recording(path)
    assert events_of(run) == [(500, "Trig1"), (2000, "Trig1")]
    assert run.warnings == ("not EEG, so not analysed: EOG.",)
    np.testing.assert_allclose(samples_of(run)[1:], stored[4:] * 5000 / 65535, atol=0.08)
    path.write_bytes(path.read_bytes()[:-2])
    with pytest.raises(UserError, match="truncated"):
        read_recording(path)


def test_pauses_in_nsx(tmp_path):
    packets = [(0, 1000), (100, 1100), (300, 1350)]
    run = read_recording(made.nsx(tmp_path / "a.ns3", packets=packets))
    assert lengths(run) == [300, 50, 212]
    np.testing.assert_allclose(np.hstack(list(map(samples_of, run.pieces()[::2]))), SIGNAL)
    assert not run.read(300, 350).any()
    with pytest.raises(UserError, match="its clock starts again"):
        read_recording(made.nsx(tmp_path / "a.ns3", packets=[(0, 0), (100, 0)]))


def test_mef_names_its_package(tmp_path, monkeypatch):
    (tmp_path / "a.mefd").mkdir()
    monkeypatch.setitem(sys.modules, "pymef", None)
    with pytest.raises(UserError, match="pip install pymef"):
        read_recording(tmp_path / "a.mefd")
