"""Whatever happens to a file, it is read to its end or refused with a UserError."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from somabci.common.errors import UserError
from somabci.recordings.readers import read_recording
from tests.recordings import mne_writers, writers
from tests.recordings.gdf_writer import write_gdf
from tests.recordings.writers import WRITERS

NUMBERS = [b"", b"0", b"-1", b"1e99", b"nan", b"0.001", b"513", b"4294967296", b"9" * 5000, b"\xb2"]
WORDS = [b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\0\0\xc0\x7f", b"\n", b"\1"]
# The bytes of CNT's header that are read, among the many that are not.
CNT_FIELDS = [370, 376, 864, 886, 894, 900, 914, 947, 959, 971]


@st.composite
def mutations(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        ends = st.integers(0, 600) | st.integers(len(content) - 80, len(content))
        at = max(draw(ends | st.sampled_from(CNT_FIELDS) | st.integers(0, len(content))), 0)
        new = draw(st.sampled_from(WORDS) | st.binary(min_size=1, max_size=4))
        numbers = [found.span() for found in re.finditer(rb"[0-9.]+", content[:1500])]
        match draw(st.sampled_from(["overwrite", "overwrite", "number", "cut", "insert"])):
            case "overwrite":
                content = content[:at] + new + content[at + len(new) :]
            case "number" if numbers:
                start, stop = draw(st.sampled_from(numbers))
                content = content[:start] + draw(st.sampled_from(NUMBERS)) + content[stop:]
            case "cut":
                content = content[:at]
            case _:
                content = content[:at] + new + content[at:]
    return content


def paused_with_status(path):
    rows = [*writers.SIGNAL, writers.pulses()]
    writers.edf(path, rows, [*writers.NAMES, "Status"], [(40, 1), (300, "BAD")])
    path.write_bytes(path.read_bytes().replace(b"+3\x14\x14", b"+9\x14\x14"))
    writers.patch(path, 192, b"BDF+D")
    return path


def with_table(path):
    path.with_name("a_events.csv").write_text("onset,duration,marker\n0.5,1,7\n1.25,0,8\n")
    return writers.cnt(path)


@pytest.mark.parametrize(
    ("name", "part", "write"),
    [
        *((name, name, WRITERS[name]) for name in ("bci2000.dat", "16.cnt", "32.cnt", "a.xdf")),
        *((name, name, WRITERS[name]) for name in ("a.edf", "a.gdf", "a_raw.fif", "a.vhdr")),
        *((name, name, WRITERS[name]) for name in ("v5.mat", "v73.mat", "a.set", "a.cdt")),
        ("a.gdf", "a.gdf", lambda path: write_gdf(path, texts=b"\0left\0")),
        ("a.bdf", "a.bdf", paused_with_status),
        ("a.cdt", "a.cdt.dpa", writers.curry),
        ("a.cdt", "a.cdt.dpa", lambda path: writers.curry(path, epochs=(1, 2))),
        ("a.cdt", "a.cdt.cef", writers.curry),
        ("a.vhdr", "a.vmrk", writers.vhdr),
        ("a.cnt", "a_events.csv", with_table),
        *((name, name, mne_writers.WRITERS[name]) for name in ("a.raw", "a.lay", "a.nedf")),
    ],
)
def test_a_mutated_file_is_read_or_refused(tmp_path, name, part, write):
    path, outcomes = write(tmp_path / name), set()

    @settings(max_examples=80)
    @given(mutations((tmp_path / part).read_bytes()))
    def check(content):
        (tmp_path / part).write_bytes(content)
        try:
            run = read_recording(path)
            shape = run.read(0, run.n_samples).shape
        except UserError as error:
            assert str(tmp_path) in str(error)
            outcomes.add("refused")
            return
        outcomes.add("read")
        assert shape == (len(set(run.channels)), run.n_samples)
        assert all(0 <= m.sample < run.n_samples and m.duration >= 0 for m in run.markers)

    check()
    assert {"read", "refused"} <= outcomes
