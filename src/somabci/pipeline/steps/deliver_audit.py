"""Make results/audit/ in a scratch folder and move it over, so that a user's files there stay."""

import shutil
from pathlib import Path

from somabci.pipeline.pruning import keep_only
from somabci.pipeline.steps import write_audit


def run(output: str, *arguments: str) -> list[Path]:
    """Returns the files, since the rule cannot know which figures the claims give."""
    folder = Path(output)
    scratch = folder.with_name(f".partial-{folder.name}")
    shutil.rmtree(scratch, ignore_errors=True)
    try:
        write_audit.run(str(scratch), *arguments)
        names = sorted(path.relative_to(scratch) for path in scratch.rglob("*") if path.is_file())
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(scratch / name, folder / name)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    listing = keep_only(folder, (name.with_suffix("").as_posix() for name in names))
    return [listing, *(folder / name for name in names)]
