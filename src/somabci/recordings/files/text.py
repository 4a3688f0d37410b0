"""How a text file begins, and whether that shows a recording, a table or a note.

Snakemake imports this, so it imports nothing heavy.
"""

import codecs
import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from somabci.common.table_files import key
from somabci.common.user_tables import is_blank, plain_signs
from somabci.recordings.channels.kinds import kind_by_name
from somabci.recordings.limits import MAX_CHANNELS

_TABLE_NAME = re.compile(
    r"(.*[_.-])?(events|participants|channels|electrodes|scans|sessions)|readme|licen[cs]e|changes"
)
_TABLE_COLUMN = re.compile(
    r"(.*_)?(onset|accuracy|score|auc|kappa|rt|reaction_time|response_time|latency)(_.*)?"
)
# In a recording these stay the same for many rows.
_ROW_OF_A_TABLE = re.compile(
    r"(id|sub|subj|subject|participant|person|session|run|block|trial|fold|epoch)s?"
    r"(_?(id|n|nr|no|number|index))?"
)
# What a download that failed leaves under a recording's name.
_NOT_FETCHED = ("version https://git-lfs", "/annex/objects/", "<html", "<!DOCTYPE", "<!doctype")
_FEWEST_ROWS = 500  # where nothing but its numbers shows a recording

TEXT_ENDINGS = (".csv", ".tsv", ".txt")
LONGEST_LINE = 2**16  # characters
COMMENT_SIGNS = ("#", "%", "//")
_HEAD_ROWS, _HEAD_CHARACTERS = 600, 2**20
_LINES_ABOVE = 200  # that may stand above the first row of numbers
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?|(?i:[+-]?inf|nan)")
_UNIT_CELL = re.compile(r"[(\[]?(.{0,2}V|(micro|milli)?volts?|[mu]?s|sec(onds)?|g|%|-|)[)\]]?")

# Emotiv's older programs have one line of `key:value` pairs, with the names under one key.
_LISTED_NAMES = re.compile(r"""(?i)(?:^|[,;\t])[ "]*labels: *([^,;\t" ]+ [^,;\t"]+)""")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])\W")
_NAME_WITH_UNIT = re.compile(r"(.+?)(?:\s*[(\[]([^()\[\]]*)[)\]]|[ _]([uµμm]V))")
_PREFIX = re.compile(r"(?i)(eeg|raw)[._](?=[a-z])")
_ELECTRODE = re.compile(
    r"(eeg_)?((fp|af|fc|ft|cp|tp|po|[fctpoi])(z|\d\d?h?)|[am][12])(_.*)?"
    r"|(eeg|exg_channel|eeg_channel|eeg_ch|channel|chan|ch|electrode|e)_?\d+"
)
_TIME = re.compile(
    r"((lsl|unix|original|device|system|elapsed|date)_?)?(time(_?stamps?)?|times|t|ts|seconds)"
    r"(_(s|sec|seconds|ms|msec|us|μs|ns|formatted|unix|lsl|\d+hz))?"
)
_COUNTER = re.compile(
    r"(sample|package|packet)s?(_?(index|idx|number|num|no|id|count|counter))?"
    r"|counter|cnt|index|unnamed_0"
)
_LABELS = re.compile(
    r"labels?|class|stimulus|condition|cue|annotations?|trial_type|(event|marker|stim)_?(code|value)"
    r"|event_id"
)


@dataclass(frozen=True)
class TextHead:
    encoding: str
    delimiter: str  # a space stands for any run of white space
    above: tuple[str, ...]  # the lines above the first row
    names: tuple[str, ...]  # empty if the file has none
    rows: tuple[list[str], ...]  # the first few hundred
    is_whole: bool  # the file has no more rows

    @property
    def width(self) -> int:
        return len(self.names) or max(map(len, self.rows), default=0)

    @property
    def is_openvibe(self) -> bool:
        keys = list(map(key, self.names))
        return keys[1:2] + keys[-3:] == ["epoch", "event_id", "event_date", "event_duration"]

    def cells(self, column: int) -> list[str]:
        return [row[column].strip() if column < len(row) else "" for row in self.rows]

    def numbers(self, column: int) -> list[float]:
        """Of a column that holds mostly numbers. Any other gives none."""
        filled = [cell for cell in self.cells(column) if not is_blank(cell)]
        found = [float(plain(cell).replace(",", ".")) for cell in filled if is_number(cell)]
        return found if 2 * len(found) > len(filled) else []


def why_no_recording(path: Path) -> str | None:
    """None also for a file that is empty, damaged or not fetched: reading it gives the cause."""
    if _TABLE_NAME.fullmatch(path.stem.lower()):
        return "its name is that of a table or a note"
    try:
        status = path.stat()
        return _by_content(path.absolute(), status.st_size, status.st_mtime_ns)
    except OSError:
        return None


@lru_cache(maxsize=4096)
def _by_content(path: Path, size: int, changed: int) -> str | None:
    head = read_head(path) if path.is_file() else None
    opening = "".join(head.above[:1]) if head else ""
    if head is None or any(sign in opening for sign in (*_NOT_FETCHED, "%OpenBCI", "%OBCI")):
        return None
    if head.is_openvibe:
        return None
    roles = [role_by_name(name) for name in head.names]
    is_long = len(head.rows) >= _FEWEST_ROWS or not head.is_whole
    has_clock = not {"time", "counter"}.isdisjoint(roles)
    for column, name in enumerate(head.names):
        cells = head.cells(column)
        changes = sum(a != b for a, b in itertools.pairwise(cells))
        if (
            _ROW_OF_A_TABLE.fullmatch(key(name))
            and changes > len(cells) / 30
            and not ("eeg" in roles and is_long and key(name) == "id")
        ):
            return f"its rows differ in '{name}', as those of a table do"
        if _TABLE_COLUMN.fullmatch(key(name)) and roles.count("eeg") < 2:
            return f"it has a column '{name}', as a table has"
    if "eeg" in roles and (is_long or has_clock):
        return None
    if not head.rows:
        return "it has no rows of numbers"
    if not is_long:
        return f"it has only {len(head.rows)} rows, and no columns of time and electrodes"
    unknown = (c for c in range(head.width) if not roles or roles[c] is None)
    if sum(_is_signal(head, column) for column in unknown) < 2:
        return "under two of its columns rise and fall as a signal does"
    return None


def _is_signal(head: TextHead, column: int) -> bool:
    values = head.numbers(column)
    falls = sum(b < a for a, b in itertools.pairwise(values))
    return len(set(values)) > 20 and falls > len(values) / 20


def plain(cell: str) -> str:
    """Without padding and typeset signs."""
    return plain_signs(cell.strip())


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(plain(cell)) is not None


def split_lines(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """One row for each line, so that a stray quotation mark cannot join lines."""
    for line in lines:
        if '"' in line:
            yield next(csv.reader([line.strip(" \n")], delimiter=delimiter, skipinitialspace=True))
        else:
            yield line.split() if delimiter == " " else line.rstrip("\n").split(delimiter)


def read_head(path: Path) -> TextHead | None:
    """None for a file that is empty or not text, or whose rows are too long."""
    with path.open("rb") as stream:
        opening = stream.read(2**16)
    encoding = _encoding(opening)
    lines: list[str] = []
    size = 0
    with path.open(encoding=encoding, errors="replace") as text:
        while len(lines) < _HEAD_ROWS + _LINES_ABOVE and size < _HEAD_CHARACTERS:
            line = text.readline(LONGEST_LINE)
            if not line.strip("\0"):  # a crash can leave zeros at a file's end
                break
            lines.append(line)
            size += len(line)
        is_whole = not text.read(1)
    if not "".join(lines).strip() or "\0" in lines[0] or len(lines[0]) == LONGEST_LINE:
        return None
    delimiter, first = _first_row(lines)
    body = (line for line in lines[first:] if not line.startswith(COMMENT_SIGNS))
    rows = [row for row in split_lines(body, delimiter) if "".join(row).strip()]
    names = _names(lines[:first], delimiter, rows)
    if max(map(len, (names, *rows))) > 2 * MAX_CHANNELS:
        return None
    return TextHead(encoding, delimiter, tuple(lines[:first]), names, tuple(rows), is_whole)


def _encoding(opening: bytes) -> str:
    if opening.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-32" if opening.startswith(codecs.BOM_UTF32_LE) else "utf-16"
    return "cp1252" if "\ufffd" in opening.decode(errors="replace")[:-1] else "utf-8-sig"


def _first_row(lines: list[str]) -> tuple[str, int]:
    """The delimiter that gives most numbers, and the line at which they begin."""
    some = [line for line in lines[-12:] if not line.startswith(COMMENT_SIGNS)]
    counts = {
        mark: sorted(sum(map(is_number, row)) for row in split_lines(some, mark)) or [0]
        for mark in "\t;|, "
    }
    # A comma also stands within numbers, and a space after any delimiter.
    dividing = [mark for mark in counts if counts[mark][len(counts[mark]) // 2] >= 2]
    delimiter = dividing[0] if dividing else max("\t;,", key="".join(lines).count)
    for index, row in enumerate(split_lines(lines[:_LINES_ABOVE], delimiter)):
        numbers = sum(map(is_number, row))
        enough = max(1, min(3, counts[delimiter][len(counts[delimiter]) // 2]))
        is_header = _numbers_its_columns(row) and not index
        if numbers >= enough and not is_header and not lines[index].startswith(COMMENT_SIGNS):
            return delimiter, index
    return delimiter, len(lines)


def _numbers_its_columns(row: list[str]) -> bool:
    """As pandas heads an array: 0, 1, 2."""
    numbers = [cell.strip() for cell in row if is_number(cell)]
    counts = ([str(n) for n in range(start, start + len(numbers))] for start in (0, 1))
    return len(numbers) > 2 and numbers in counts


def _names(above: list[str], delimiter: str, rows: list[list[str]]) -> tuple[str, ...]:
    """From the last line that names the columns. A line of units below it is added to them."""
    lines = [line for line in above if line.strip(f" \t\n{delimiter}")]
    units: list[str] = []
    for line in reversed(lines[-4:] if rows else lines[:1]):
        if listed := _LISTED_NAMES.search(line):
            return tuple(listed[1].split())
        cells = [cell.strip() for cell in next(split_lines([line.lstrip("#%/ ")], delimiter))]
        is_remark = line.startswith(COMMENT_SIGNS) and (
            not rows or len(cells) != len(rows[0]) or "=" in line
        )
        # A first row that begins with a spreadsheet's #N/A looks like a remark, and is no header.
        is_remark |= _SPREADSHEET_ERROR.match(line) is not None
        if is_remark or sum(map(bool, cells)) < 2:
            continue
        if all(map(_UNIT_CELL.fullmatch, cells)):
            units = [cell.strip("()[]-") for cell in cells]
            continue
        pairs = itertools.zip_longest(cells, units[: len(cells)], fillvalue="")
        return tuple(f"{name} ({unit})" if unit else name for name, unit in pairs)
    return ()


def name_and_unit(header: str) -> tuple[str, str]:
    """`EEG.C3 (mV)` → `C3`, `mV`."""
    found = _NAME_WITH_UNIT.fullmatch(header)
    name, unit = (found[1], found[2] or found[3] or "") if found else (header, "")
    return (name[prefix.end() :] if (prefix := _PREFIX.match(name)) else name), unit


def role_by_name(header: str) -> str | None:
    """`time`, `counter`, `markers`, `eeg`, or another kind of channel."""
    name = name_and_unit(header)[0]
    if _TIME.fullmatch(key(name)):
        return "time"
    if _COUNTER.fullmatch(key(name)):
        return "counter"
    if (kind := kind_by_name(name)) == "stim" or _LABELS.fullmatch(key(name)):
        return "markers"
    return kind or ("eeg" if _ELECTRODE.fullmatch(key(name)) else None)
