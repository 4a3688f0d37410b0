import shlex
import shutil
from pathlib import Path
from typing import Annotated

import typer

from somabci.common.shipped import shipped_root


def command(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Make a work folder with the shipped config. Files already there are kept."""
    shipped = shipped_root()
    config = sorted(path for path in (shipped / "config").rglob("*") if path.is_file())
    for source in [*config, shipped / "data" / "README.md", shipped / "results" / "README.md"]:
        target = folder / source.relative_to(shipped)
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    (folder / "data" / "raw").mkdir(exist_ok=True)
    typer.echo(f"Ready. Next: cd {shlex.quote(str(folder))} && somabci run quick", err=True)
