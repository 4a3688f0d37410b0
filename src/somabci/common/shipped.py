"""Where the Snakefile, workflow and default config are: in the wheel or in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def shipped_root() -> Path:
    in_wheel = PACKAGE / "_shipped"
    return in_wheel if in_wheel.is_dir() else PACKAGE.parents[1]
