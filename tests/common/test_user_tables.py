import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from somabci.common import table_files
from somabci.common.errors import UserError
from somabci.common.tsv import tsv_text
from somabci.common.user_tables import read_user_table

CLEAN = "subject,accuracy\n007,74.5\nNA,61.125\nZoë,\n"
MEANT = [("007", 74.5), ("NA", 61.125), ("Zoë", None)]


def read(path, content=None, **options):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_user_table(path, ["subject", "accuracy"], **options)


def values(table):
    return [(row.cells["subject"], table.number(row, "accuracy", "%")) for row in table.rows]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def rewrite_sheet(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members["xl/worksheets/sheet2.xml"]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(old, new) if "sheet2" in name else content)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        "Résultats".encode() + b"\x96\n" + CLEAN.encode(),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        'Accuracy\n\n" Subject ", ACCURACY (%),\n="007", 74.5 %\n,,\nNA,61.125\nZoë,n/a',
        CLEAN.replace("NA,", "subject,accuracy\nNA,"),
        f"```csv\n{CLEAN}```\n",
        "| subject | accuracy |\n|:--|--:|\n| 007 | **74.5** |\n| NA | 61.125 |\n| Zoë | |\n",
        "subject  accuracy\n007      74.5\nNA       61.125\nZoë      #NULL!\n",
        CLEAN.replace("007", "-,[%]\n007"),
        CLEAN.replace("74.5", "７４．５"),
        CLEAN.replace("007", "007\0\0"),
    ],
)
def test_everyday_variants_read_as_the_clean_file(tmp_path, content):
    assert values(read(tmp_path / "t.csv", content)) == MEANT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "It is empty"),
        ("1,2\n", "no header row"),
        ("subject,Subject\n", "row 1: two columns"),
        ("title\n\nsubject,accuracy\n1,74,5\n", "row 4: more cells"),
        ('subject,accuracy\n"1,74\n2,75\n', "row 2: a quotation mark"),
        ("subject,accuracy\n1,7O\n", "row 2: '7O' under 'accuracy' is not a number"),
        ("subject,accuracy\n1,1e999\n", "not a number"),
        ("subject,accuracy\n1,74.5²\n", "not a number"),
        ("subject,accuracy\n1,#DIV/0!\n", "a spreadsheet's error"),
        pytest.param("subject,accuracy\n1," + "7" * 99_999 + "x", "7…' under", id="many digits"),
        pytest.param(CLEAN + "x" * 200_000 + ",1\n", "row 5: a cell is longer", id="long cell"),
        pytest.param(CLEAN + '"' + "x\n" * 99_999 + '",1', "row 5: a cell is longer", id="quoted"),
        pytest.param(CLEAN + '"' + "x,1\n" * 99_999, "row 5: a quotation mark", id="open quote"),
        pytest.param(
            "subject," + ",".join(f"c{n}" for n in range(9_999)) + "\n1,2" * 20_000,
            "10,000 columns, and its 20,000 rows",
            id="short rows",
        ),
        ("subject\taccuracy\n1\t1,234\n", "could be 1.234 or 1234"),
        ("subject;accuracy\n1;1.234\n2;0,5\n", "could be 1.234 or 1234"),
        (b"\x89PNG\r\n\0\0a", "not a table"),
        (b"PK\3\4 cut short", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted"),
        pytest.param("subject\n" + "1\n" * 1_000_001, "too large", id="long"),
    ],
)
def test_faults_are_named(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        values(read(tmp_path / "t.csv", content))


def test_a_unit_that_changes_the_meaning_joins_its_header(tmp_path):
    (path := tmp_path / "t.csv").write_text("onset,duration,label\n(ms),s,\n1500,2,left\n")
    (row,) = read_user_table(path, ["onset"]).rows
    assert row.cells == {"onset_ms": "1500", "duration": "2", "label": "left"}


def test_a_workbook_reads_as_its_author_sees_it(tmp_path):
    path = tmp_path / "t.xlsx"
    rows = [["Results"], [], ["Subject", "Accuracy"], [7, 0.745], ["NA", 61.125], ["Zoë"]]
    book = workbook(path, scores=rows, people=[["subject"], ["x"]])
    book["scores"]["A4"].number_format = "000"
    book["scores"]["B4"].number_format = "0%"
    book.save(path)
    rewrite_sheet(path, b'ref="A1:B6"', b'ref="A1:A1"')
    table = read(path)
    assert values(table) == MEANT
    assert [row.number for row in table.rows] == [4, 5, 6]
    assert "not 'people'" in table.notes[0]
    assert read(path, sheet="people").rows[0].cells == {"subject": "x"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'<row r="2"', b'<row r="99999999999"'),
        (b"</sheetData>", b"<row/>" * 200 + b"</sheetData>"),
        (b"</sheetData>", b" " * 10**6 + b"</sheetData>"),
    ],
    ids=["far row", "many rows", "unpacks large"],
)
def test_an_outsized_workbook_is_refused(tmp_path, monkeypatch, old, new):
    monkeypatch.setattr(table_files, "MAX_ROWS", 100)
    monkeypatch.setattr(table_files, "MAX_BYTES", 10**6)
    workbook(path := tmp_path / "t.xlsx", scores=[["subject"], ["1"]])
    assert len(read(path).rows) == 1
    rewrite_sheet(path, old, new)
    with pytest.raises(UserError, match="too large"):
        read(path)


@settings(derandomize=True, max_examples=50, deadline=None, database=None)
@given(st.lists(st.text("a7,;\"'+-@é", min_size=1), min_size=1))
def test_our_own_tables_read_back(tmp_path_factory, names):
    path = tmp_path_factory.getbasetemp() / "own.tsv"
    text = tsv_text(["subject", "accuracy"], [(name, 50.5) for name in names])
    assert values(read(path, text)) == [(name, 50.5) for name in names]
