"""Whether a job's outputs from an earlier run can be trusted. Snakemake looks only at times."""

import sys
from collections.abc import Iterable
from pathlib import Path

from somabci.common.checksums import Checksums, recorded_outputs
from somabci.study.bids_dataset import check_no_users_files
from somabci.study.sessions import BIDS_ROOT, DOWNLOADS

_MOST_NAMED = 8


class StoredFiles:
    """Checks outputs while a run is planned, and names the first few damaged ones."""

    def __init__(self) -> None:
        self._n_damaged = 0

    def must_be_made_again(self, outputs: Iterable[Path], may_write: bool) -> bool:
        verdicts = [self._damage(output, may_write) for output in outputs]
        if named := [item for damage in verdicts for item in (damage or {}).items()]:
            self._say(*named[0])
        return any(damage != {} for damage in verdicts)

    def _damage(self, output: Path, may_write: bool) -> dict[Path, str] | None:
        """None for an output that cannot be checked, and so is made again too."""
        checksums = Checksums(output)
        if output.is_relative_to(DOWNLOADS):
            # A user may delete these to save space, or copy them in to work offline.
            return (checksums.damage(may_write) or {}) if output.exists() else {}
        if not output.exists() and not checksums.exist():
            return {}  # never made
        if output.is_relative_to(BIDS_ROOT) and output.is_dir():
            check_no_users_files(output)
        return checksums.damage(may_write)

    def _say(self, path: Path, problem: str) -> None:
        self._n_damaged += 1
        if self._n_damaged <= _MOST_NAMED:
            print(f"{path}: {problem}. It will be made again.", file=sys.stderr)
        elif self._n_damaged == _MOST_NAMED + 1:
            print("More files are missing or changed, and will be made again.", file=sys.stderr)


def are_tables_whole(folder: Path) -> bool:
    """For a study that this run reads but does not make. Says which file is not."""
    for output in [folder / "study.json", *recorded_outputs(folder / "tables")]:
        for path, problem in (Checksums(output).damage() or {}).items():
            print(
                f"{path}: {problem}. The audit page leaves out this study's results until you "
                f"run it again: somabci run {folder.name}",
                file=sys.stderr,
            )
            return False
    return True
