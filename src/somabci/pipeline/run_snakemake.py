"""Snakemake on the shipped workflow, in this process."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr

from snakemake import cli
from snakemake.exceptions import print_exception

from somabci.common.errors import UserError
from somabci.common.shipped import shipped_root
from somabci.pipeline.snakemake_lines import TERMINAL_VARIABLE


def run_snakemake(arguments: Sequence[str], verbose: bool) -> bool:
    """As Snakemake's own `main`, which always prints the profile that it uses."""
    os.environ[TERMINAL_VARIABLE] = "verbose" if verbose else "quiet"
    shipped = shipped_root()
    words = [
        *("--snakefile", str(shipped / "Snakefile")),
        *("--workflow-profile", str(shipped / "workflow" / "profiles" / "default")),
        *arguments,
    ]
    said = io.StringIO()
    try:
        with redirect_stderr(said):
            parser, options = cli.parse_args(words)
    except Exception as error:
        print_exception(error)
        return False
    finally:
        lines = said.getvalue().splitlines(keepends=True)
        sys.stderr.writelines(line for line in lines if verbose or not line.startswith("Using "))
    _check_config(options.config)
    try:
        return bool(cli.args_to_api(options, parser))
    except Exception as error:
        print_exception(error)
        return False


def _check_config(entries: Sequence[str] | None) -> None:
    """Snakemake would print a traceback."""
    try:
        cli.parse_config(entries)
    except ValueError:
        raise UserError(
            "--config takes KEY=VALUE. Write a key inside another as in "
            "--config 'report={people: true}'."
        ) from None
