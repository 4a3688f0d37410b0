"""What can happen to a stored file. None of it leaves a newer time for Snakemake to see."""

import os
from pathlib import Path


def _rewrite(change):
    def damage(path):
        before = path.stat()
        path.write_bytes(change(path.read_bytes()))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    return damage


def _one_bit_flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGES = {
    "cut": _rewrite(lambda content: content[: len(content) // 2]),
    "emptied": _rewrite(lambda content: b""),
    "changed": _rewrite(_one_bit_flipped),
    "deleted": Path.unlink,
}


def contents(root, *folders):
    paths = [path for folder in folders for path in (root / folder).rglob("*") if path.is_file()]
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}
