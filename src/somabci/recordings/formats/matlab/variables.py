"""A MATLAB file's variables by dotted name, alike for v5 and for v7.3, which is HDF5.

The tags of a v5 file are checked first. SciPy trusts them, and a wrong one can crash Python.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from somabci.common.errors import UserError
from somabci.recordings import limits

_HEADER_BYTES = 128
_MOST_CELLS = 100_000
_MOST_LEVELS = 6
_UNREADABLE = object()  # stands for a string, table or other object, which only MATLAB can unpack

_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # the types of numbers and text
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17
_WIDTHS = {_CELL: 256, _STRUCT: 256, 6: 8, 8: 1, 9: 1, 10: 2, 11: 2}  # bytes in memory, by class
_COMPLEX = 0x800
_STEP = 2**20


@dataclass(frozen=True)
class OnDisk:
    """An HDF5 array that is read only where it is indexed. MATLAB stores its axes reversed."""

    path: Path
    dataset: Any

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(size for size in self.dataset.shape[::-1] if size != 1)

    def __getitem__(self, index: tuple[slice | int, ...]) -> NDArray[Any]:
        given = iter(index)
        full = [0 if size == 1 else next(given, slice(None)) for size in self.dataset.shape[::-1]]
        with limits.library_errors(self.path, "a MATLAB file"):
            return np.asarray(self.dataset[tuple(full[::-1])]).T


# Numbers, without axes of length 1, or text as a vector of strings.
Variable = NDArray[Any] | OnDisk


@dataclass
class _Hdf5:
    path: Path
    only: tuple[str, ...] | None
    n_nodes: int = 0  # counted, since references can form a loop

    def load(self, node: Any, level: int = 0) -> Any:
        """As `loadmat` would give it. Links to other files are not followed."""
        import h5py

        self.n_nodes += 1
        if self.n_nodes > _MOST_CELLS:
            raise UserError(
                f"{self.path}: has over {_MOST_CELLS:,} cells and fields. Save the EEG alone."
            )
        if level > _MOST_LEVELS:
            return None
        if "MATLAB_object_decode" in node.attrs:
            return _UNREADABLE
        if isinstance(node, h5py.Group):
            keys = [key for key in node if key in (self.only or node) and key[0] != "#"]
            own = [key for key in keys if isinstance(node.get(key, getlink=True), h5py.HardLink)]
            return {key: self.load(node[key], level + 1) for key in own}
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual:
            return None
        return (
            self._array(node, level) if node.size and not node.attrs.get("MATLAB_empty") else None
        )

    def _array(self, node: Any, level: int) -> Any:
        limits.check_bytes(self.path, node.nbytes)
        if not node.chunks:
            limits.check_whole(self.path, node.nbytes)
        is_char = node.attrs.get("MATLAB_class") in (b"char", "char")
        if node.dtype.kind in "biuf" and not is_char:
            return OnDisk(self.path, node)
        if node.size > _MOST_CELLS:
            return None
        if is_char:
            return np.array(["".join(map(chr, row)) for row in np.atleast_2d(node[()].T)])
        if "ref" in (node.dtype.metadata or ()):
            cells = [self.load(node.file[cell], level + 1) for cell in node[()].ravel()]
            return cells[0] if len(cells) == 1 else cells
        return None


class _Unpacked:
    """A compressed element as a stream that unpacks no further than it is read."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._zlib = file, zlib.decompressobj()
        self._unpacked = self._place = 0

    def tell(self) -> int:
        return self._place

    def seek(self, place: int) -> None:
        self._place = place

    def read(self, count: int) -> bytes:
        while self._unpacked < self._place and self._next(min(self._place - self._unpacked, _STEP)):
            pass
        self._place += count
        return self._next(count)

    def _next(self, count: int) -> bytes:
        found = b""
        while len(found) < count and not self._zlib.eof:
            packed = self._zlib.unconsumed_tail or self._file.read(16384)
            found += self._zlib.decompress(packed, count - len(found))
            if not packed:
                break
        self._unpacked += len(found)
        return found


class _Walk:
    def __init__(self, path: Path, stream: BinaryIO | _Unpacked, order: str) -> None:
        self.path, self.stream, self.order = path, stream, order

    def require(self, sound: bool) -> None:
        if not sound:
            raise limits.damaged(self.path, "a variable's parts do not fit its description")

    def matrix(self, size: int) -> None:
        if not size:
            return
        end = self.stream.tell() + size
        flags = self._numbers()[0]
        kind = flags & 0xFF
        count = 1 if kind == _OPAQUE else math.prod(self._numbers())
        for _ in range({_OPAQUE: 3, _OBJECT: 2}.get(kind, 1)):  # its name, and its class's
            self._plain()
        if kind != _SPARSE:
            limits.check_bytes(self.path, count * _WIDTHS.get(kind, 4))
        if kind in (_STRUCT, _OBJECT):
            width = self._numbers()[0]
            count *= self._plain()[0] // width
        if kind in (_CELL, _STRUCT, _OBJECT, _FUNCTION, _OPAQUE):
            for _ in range(count):
                inner, inner_size = struct.unpack(f"{self.order}II", self.stream.read(8))
                self.require(inner == _MATRIX and self.stream.tell() + inner_size <= end)
                self.matrix(inner_size)
        else:
            for _ in range((3 if kind == _SPARSE else 1) + bool(flags & _COMPLEX)):
                self._plain()
        self.require(self.stream.tell() < end + 8)  # the last part's padding may be left out

    def _plain(self, keep: bool = False) -> tuple[int, bytes]:
        """Pass an element of numbers or text. Up to 4 bytes may sit within the tag itself."""
        tag = self.stream.read(8)
        kind, size = struct.unpack(f"{self.order}II", tag)
        self.require(kind & 0xFFFF in _PLAIN)
        if kind >> 16:
            return kind >> 16, tag[4:]
        end = self.stream.tell() + size + -size % 8
        content = self.stream.read(min(size, 128)) if keep else b""
        self.stream.seek(end)
        return size, content

    def _numbers(self) -> tuple[int, ...]:
        content = self._plain(keep=True)[1]
        self.require(len(content) >= 4)
        return struct.unpack_from(f"{self.order}{len(content) // 4}I", content)


def is_text(variable: Variable) -> bool:
    return isinstance(variable, np.ndarray) and variable.dtype.kind == "U"


def read_tree(path: Path, only: tuple[str, ...] | None = None) -> dict[str, Any]:
    """Structs as dicts and cells as lists. With `only`, other names may be skipped."""
    with limits.library_errors(path, "a MATLAB file"):
        if _check_sizes(path):
            import h5py

            content = _Hdf5(path, only).load(h5py.File(path, locking=False))
        else:
            from scipy.io import loadmat

            content = loadmat(
                path, simplify_cells=True, appendmat=False, variable_names=only, spmatrix=False
            )
        return {name: _plain(value) for name, value in content.items() if name[:2] != "__"}


def variables_of(name: str, tree: Any) -> dict[str, Variable]:
    return dict(_flatten(name, tree))


def number_of(value: Any) -> float:
    """NaN for anything but one number."""
    found = variables_of("", value).get("")
    return math.nan if found is None or found.shape or is_text(found) else float(found[()])


def text_in(value: Any) -> str:
    """'' for anything but one line of text."""
    found = variables_of("", value).get("")
    return str(found[()][0]) if found is not None and is_text(found) and found.shape == (1,) else ""


def as_records(value: Any) -> list[dict[str, Any]]:
    """A struct array or a cell of structs. HDF5 stores the first as a list for each field."""
    if not isinstance(value, dict):
        return [cell for cell in value if isinstance(cell, dict)] if isinstance(value, list) else []
    lengths = {len(field) if isinstance(field, list) else None for field in value.values()}
    if len(lengths) != 1 or None in lengths:
        return [value]
    return [dict(zip(value, row, strict=True)) for row in zip(*value.values(), strict=True)]


def count_objects(tree: Any) -> int:
    if isinstance(tree, dict | list):
        return sum(map(count_objects, tree.values() if isinstance(tree, dict) else tree))
    return tree is _UNREADABLE


def _plain(value: Any) -> Any:
    """SciPy leaves some structs and cells in types of its own."""
    if type(value).__name__ == "MatlabOpaque":
        return _UNREADABLE
    if hasattr(value, "_fieldnames"):
        value = {key: getattr(value, key) for key in value._fieldnames}
    elif isinstance(value, np.ndarray) and value.dtype.kind == "O":
        value = list(value.ravel(order="F"))
    if isinstance(value, dict):
        return {key: _plain(field) for key, field in value.items()}
    return [_plain(cell) for cell in value] if isinstance(value, list) else value


def _check_sizes(path: Path) -> bool:
    """Refuse a file that is cut short or unpacks past the limit. Returns whether it is HDF5."""
    from scipy.io import whosmat

    limits.check_whole(path, _HEADER_BYTES)
    with path.open("rb") as stream:
        header = stream.read(_HEADER_BYTES)
        if header.startswith(b"MATLAB 7.3") or header.startswith(b"\x89HDF"):
            return True
        if 0 not in header[:4]:  # v4 has no header, and begins with a small number
            if header[-2:] not in (b"IM", b"MI"):
                raise limits.damaged(path, "it does not begin with a MATLAB header")
            check_elements(path, stream, "<" if header[-2:] == b"IM" else ">")
            return False
    listed = whosmat(path, appendmat=False)  # fails on the objects that later versions can hold
    limits.check_bytes(path, sum(8 * math.prod(size) for _, size, _ in listed))
    return False


def _flatten(name: str, value: Any) -> Iterator[tuple[str, Variable]]:
    if isinstance(value, OnDisk):
        yield name, value
    elif isinstance(value, dict):
        for key, field in value.items():
            yield from _flatten(f"{name}.{key}" if name else key, field)
    elif isinstance(value, list):
        yield from _cells(name, value)
    elif isinstance(value, str | int | float | np.generic | np.ndarray):
        array = np.asarray(value)
        if array.size and array.dtype.kind in "biufU":
            yield name, np.char.strip(array.ravel()) if is_text(array) else array.squeeze()


def _cells(name: str, cells: list[Any]) -> Iterator[tuple[str, Variable]]:
    """Cells that are alike become one array, as do the fields of a struct array."""
    flat = [dict(_flatten(name, cell)) for cell in cells]
    for key in dict.fromkeys(key for cell in flat for key in cell):
        alike = [cell[key] for cell in flat if key in cell]
        kinds = {(part.shape, is_text(part)) for part in alike}
        n_values = len(alike) * math.prod(alike[0].shape)
        if len(alike) == len(flat) and len(kinds) == 1 and 8 * n_values <= limits.MAX_BYTES:
            stacked = np.stack([part[()] for part in alike])
            yield key, stacked.ravel() if is_text(stacked) else stacked.squeeze()
        else:
            for number, cell in enumerate(flat, 1):
                if key in cell:
                    yield f"{name}.{number}{key.removeprefix(name)}", cell[key]


def check_elements(path: Path, file: BinaryIO, order: str) -> None:
    """From the file's current place to its end. `order` is the byte order, as `struct` has it."""
    unpacked = 0
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(f"{order}II", tag)
        limits.check_whole(path, end := file.tell() + size)
        walk = _Walk(path, _Unpacked(file) if kind == _COMPRESSED else file, order)
        if kind == _COMPRESSED:
            kind, size = struct.unpack(f"{order}II", walk.stream.read(8))
        limits.check_bytes(path, unpacked := unpacked + size)
        walk.require(kind == _MATRIX)
        walk.matrix(size)
        file.seek(end)
