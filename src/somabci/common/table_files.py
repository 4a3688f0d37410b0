"""The cells of a CSV, TSV or xlsx file as text, and its header row, within limits on size."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, time
from itertools import chain, islice
from pathlib import Path
from typing import Any

from somabci.common.errors import UserError
from somabci.common.merged_cells import merges_in, unmerged
from somabci.common.wording import key as key

MAX_ROWS = 1_000_000
MAX_CELLS = 30_000_000
MAX_BYTES = 300_000_000
_MARKS = (  # UTF-32's mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Where it differs from Latin-1. Its five undefined bytes keep their numbers, and so stay distinct.
_WINDOWS_1252 = {b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 160)}
_NUL_PADDING = re.compile(r'(?<!\0)\0{1,64}(?=[\t;,|"\r\n])')  # of fixed-width exports
_FENCE = re.compile(r"(```|~~~)\w*")
_MARKDOWN_RULE = re.compile(r":?-+:?|")
_END = "\ue000"  # a last line of our own; only an unclosed quote can swallow it
Grid = list[tuple[int, list[str]]]  # row number and cells; empty rows are left out

HeaderFit = Callable[[list[str]], int]  # how much a row looks like the header; 0 for not at all
_HEADER_WITHIN = 50  # rows that are not empty
_USUAL_UNITS = {"", "s", "sec", "seconds", "years", "yrs", "percent", "count", "hz"}
_OTHER_UNITS = {"ms", "months"}


def too_large(path: Path) -> UserError:
    return UserError(
        f"{path}: too large. A table may have {MAX_ROWS:,} rows, {MAX_CELLS:,} cells and "
        f"{MAX_BYTES // 10**6} MB of text. Check that this is the right file, or delete what is "
        "not needed."
    )


def decoded(path: Path, content: bytes) -> tuple[str, list[str]]:
    """The file's text, and a note if its encoding was a guess."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:4]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    notes = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise UserError(f"{path}: damaged or cut short. Save it again as UTF-8.") from None
        text = _legacy_text(content)
        notes.append(
            f"{path.name} is not UTF-8 and was read as Windows-1252. "
            "If names look wrong, save it as UTF-8."
        )
    text = text.rstrip("\0\x1a")
    if "\0" in text and "\0" in (text := _NUL_PADDING.sub("", text)):
        raise UserError(
            f"{path}: not a table, or damaged: it holds bytes that are not text. "
            "Give a CSV, TSV or xlsx file."
        )
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS + 1:
        raise too_large(path)
    if max(map(text.count, "\t;,|")) > MAX_CELLS:
        raise too_large(path)
    return text, notes


def _legacy_text(content: bytes) -> str:
    """Windows-1252; but a file that is mostly UTF-8 keeps what is UTF-8."""
    valid = content.decode("utf-8", "ignore")
    n_beyond_ascii = len(valid) - len(valid.encode("ascii", "ignore"))
    if n_beyond_ascii <= len(content) - len(valid.encode()):
        return content.decode("latin-1").translate(_WINDOWS_1252)
    strays = {0xDC00 + byte: _WINDOWS_1252.get(byte, chr(byte)) for byte in range(128, 256)}
    return content.decode("utf-8", "surrogateescape").translate(strays)


def text_rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = chain(io.StringIO(text, newline=None), [_END])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number, cells, lines_read = 0, [""], 0
    try:
        for number, cells in enumerate(reader, 1):
            if cells and cells[-1].endswith(_END):
                break
            lines_read = reader.line_num
            if any(tidy := [_tidy(cell) for cell in cells]) and not _is_markup(tidy, delimiter):
                yield number, tidy
    except csv.Error:  # a cell beyond the parser's limit, which an open quote can cause too
        number += 1
        rest = islice(io.StringIO(text, newline=None), lines_read, None)
        if reader.line_num == lines_read + 1 or sum(line.count('"') for line in rest) % 2 == 0:
            raise UserError(
                f"{path}, row {number}: a cell is longer than {csv.field_size_limit():,} "
                "characters. Shorten it, or delete its column."
            ) from None
    if cells != [_END]:
        raise UserError(f'{path}, row {number}: a quotation mark (") is never closed. Remove it.')


def _is_markup(cells: list[str], delimiter: str) -> bool:
    """A code fence, or the rule below the header of a Markdown table."""
    if delimiter == "|" and all(map(_MARKDOWN_RULE.fullmatch, cells)):
        return True
    return bool(_FENCE.fullmatch(cells[0])) and not any(cells[1:])


def _tidy(cell: str) -> str:
    """Without the padding, and the guards that keep a spreadsheet from changing a cell."""
    cell = cell.strip(" \t\n\xa0\u202f\u3000\u200b\ufeff")
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if len(cell) > 4 and cell.startswith("**") and cell.endswith("**"):  # Markdown's bold
        return cell[2:-2]
    return cell[1:] if re.match(r"'([-=+@'0-9]|n/a$)", cell) else cell


def workbook_sheets(path: Path, content: bytes) -> dict[str, Grid]:
    """The visible sheets of an xlsx file. Formulas give the values that were saved with them."""
    import openpyxl

    try:
        _check_unpacked_size(path, content)
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: _sheet_grid(path, sheet) for sheet in shown}
    except UserError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers meet
        raise UserError(
            f"{path}: not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from None


def _check_unpacked_size(path: Path, content: bytes) -> None:
    """Count rows and cells in the XML, which is a hundred times quicker than parsing it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than the size that a member declares.
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise too_large(path)
        rows = cells = 0
        for member in archive.infolist():
            with archive.open(member) as stream:
                while block := stream.read(2**22):
                    rows += block.count(b"<row") + block.count(b":row")
                    cells += block.count(b"<c") + block.count(b"<si")
                    if rows > MAX_ROWS + 1 or cells > MAX_CELLS:
                        raise too_large(path)


def _sheet_grid(path: Path, sheet: Any) -> Grid:
    with sheet._get_source() as xml:
        merges = merges_in(xml.read())
    rows = _sheet_rows(path, sheet)
    grid, seen = [], 0
    for number, cells in unmerged(rows, merges) if merges else rows:
        if (seen := seen + len(cells)) > MAX_CELLS:
            raise too_large(path)
        grid.append((number, cells))
    return grid


def _sheet_rows(path: Path, sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # the stated extent may be too small or absurdly large
    seen = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        seen += len(row)
        if number > MAX_ROWS + 1 or seen > MAX_CELLS:
            raise too_large(path)
        if any(cells := ["" if cell.value is None else _shown(cell) for cell in row]):
            yield number, cells


def _shown(cell: Any) -> str:
    """The cell as its author sees it, but with every digit: 7 formatted 000 is `007`."""
    value = cell.value
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _tidy(str(value))
    layout = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    if "%" in layout:
        return f"{100 * value:.15g}%"
    return f"{value:.15g}".zfill(len(layout) if re.fullmatch("0+", layout) else 0)


def best_header(grid: Grid, fit: HeaderFit) -> tuple[tuple[int, int], int]:
    """How well the likeliest header fits (by `fit`, then by cells filled), and its place."""
    fits = [(fit(cells), sum(map(bool, cells))) for _, cells in grid[:_HEADER_WITHIN]]
    return (max(fits), fits.index(max(fits))) if fits else ((0, 0), 0)


def find_delimiter(path: Path, text: str, fit: HeaderFit) -> str:
    """Spaces part the cells only where nothing else does, since a title has spaces too."""
    fits = {mark: best_header(_opening(path, text, mark), fit)[0] for mark in "\t;,| "}
    best = max("\t;,|", key=fits.__getitem__)
    undivided = all(fits[mark][1] < 2 for mark in "\t;,|")
    return " " if undivided and fits[" "][0] > max(fits[best][0], 1) else best


def _opening(path: Path, text: str, delimiter: str) -> Grid:
    rows: Grid = []
    with suppress(UserError):  # a wrong delimiter can leave a quote open
        rows.extend(islice(text_rows(path, text[: 2**20], delimiter), _HEADER_WITHIN))
    return rows


def with_units(header: list[str], below: list[str]) -> list[str] | None:
    """If `below` is a row of units: the header, with those that change a value's meaning."""
    # A name that is merged over both rows stands in both.
    units = ["" if cell in header else key(cell) for cell in below]
    if not set(units) <= _USUAL_UNITS | _OTHER_UNITS:
        return None
    units += [""] * len(header)
    return [
        f"{name} ({unit})" if unit in _OTHER_UNITS and not key(name).endswith(unit) else name
        for name, unit in zip(header, units, strict=False)
    ]
