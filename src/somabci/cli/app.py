"""The `somabci` command. Each module in commands/ is one command, named after it.

A command imports what it needs when it runs, so that --help answers at once.
"""

import importlib
import os
import pkgutil
import sys
from typing import Annotated

import typer

from somabci import __version__
from somabci.cli import commands
from somabci.common.errors import explained
from somabci.common.wording import print_any_sign

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"somabci {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """A reproducible, checkable meta-analysis of tactile and motor-imagery BCIs."""


for _found in pkgutil.iter_modules(commands.__path__):
    _module = importlib.import_module(f"{commands.__name__}.{_found.name}")
    _settings = getattr(_module, "CONTEXT_SETTINGS", None)
    app.command(_found.name.removesuffix("_command").replace("_", "-"), context_settings=_settings)(
        _module.command
    )


def main() -> None:
    print_any_sign()
    try:
        try:
            app(prog_name="somabci")
        finally:
            _flush_output()
    except Exception as error:
        if (message := explained(error)) is None:
            raise
        sys.exit(f"Error: {message}")


def _flush_output() -> None:
    """Output that is sent to a file on a full disk may fail only here."""
    try:
        sys.stdout.flush()
    except OSError as error:
        # Or Python would try again as it ends, and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise
