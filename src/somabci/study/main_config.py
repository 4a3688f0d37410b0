"""config/config.yaml: the settings of a whole work folder."""

from pathlib import Path
from typing import Any

from pydantic import Field

from somabci.common.config_model import Id, Model, Name
from somabci.common.errors import UserError
from somabci.common.validation import validate
from somabci.common.yaml_file import read_yaml
from somabci.study.report_settings import ReportSettings


class Settings(Model):
    version: int = Field(1, ge=1, le=1)
    studies: tuple[Id, ...] = ("ss-mi",)
    physionet_folder: Name | None = None
    physionet_url: Name = "https://physionet.org/files/eegmmidb/1.0.0/"
    # Kept out of the plan's job, so that a change of it reruns no table.
    report: ReportSettings = Field(default_factory=ReportSettings, exclude=True)


def load_settings(root: Path, overrides: dict[str, Any]) -> Settings:
    """config/config.yaml, under the values that Snakemake's --config gives."""
    path = root / "config" / "config.yaml"
    if not path.is_file():
        raise UserError(
            f"{path}: not found. Go to a work folder, or make one with 'somabci init DIR'."
        )
    content = read_yaml(path) | overrides
    if not isinstance(content.get("studies", []), list):
        content["studies"] = str(content["studies"]).split(",")
    return validate(Settings, content, path)
