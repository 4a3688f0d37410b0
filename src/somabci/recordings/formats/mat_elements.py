"""A walk over the tags of a MATLAB v5 file. SciPy trusts them, and a wrong one can crash Python."""

import math
import struct
import zlib
from pathlib import Path
from typing import BinaryIO

from somabci.recordings import limits

_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # the types of numbers and text
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17
_WIDTHS = {_CELL: 256, _STRUCT: 256, 6: 8, 8: 1, 9: 1, 10: 2, 11: 2}  # bytes in memory, by class
_COMPLEX = 0x800
_STEP = 2**20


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
