"""The config folder: config.yaml, cohorts/ and studies/."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.analyses.p300.settings import P300Study
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.config_model import Id, Model, Name
from somabci.common.errors import UserError, suggest
from somabci.common.validation import validate
from somabci.common.yaml_file import read_yaml
from somabci.study.cohort import Cohort

Study = Annotated[TwoClassStudy | MultiClassStudy | P300Study, Field(discriminator="analysis")]
DEFAULT_ANALYSIS = "two-class"


class Settings(Model):
    version: int = Field(1, ge=1, le=1)
    studies: tuple[Id, ...] = ("ss-mi",)
    physionet_folder: Name | None = None
    physionet_url: Name = "https://physionet.org/files/eegmmidb/1.0.0/"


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


def config_names(root: Path, kind: str) -> list[str]:
    """The ids of the files in config/<kind>/."""
    return sorted(path.stem for path in (root / "config" / kind).glob("[!.]*.yaml"))


def config_path(root: Path, kind: str, name: str) -> Path:
    path = root / "config" / kind / f"{name}.yaml"
    if name not in config_names(root, kind):
        raise UserError(f"{path}: not found. {suggest(name, config_names(root, kind))}")
    validate(Id, name, f"{path}: use letters, digits, '-' and '_' in the file's name")
    return path


def load_cohort(root: Path, name: str) -> Cohort:
    path = config_path(root, "cohorts", name)
    return validate(Cohort, read_yaml(path), path)


def check_study_name(name: str) -> None:
    if name.lower() == "audit":
        raise UserError(
            "a study cannot be called 'audit', which names a folder of results. Rename it."
        )


def load_study(root: Path, name: str) -> Study:
    check_study_name(name)
    content = {"analysis": DEFAULT_ANALYSIS} | study_content(root, name)
    return validate(Study, content, config_path(root, "studies", name))


def study_content(root: Path, name: str, heirs: tuple[str, ...] = ()) -> dict[str, Any]:
    """A study's keys, over those of the study that it extends."""
    path = config_path(root, "studies", name)
    if name in heirs:
        raise UserError(f"{path}: 'extends' leads back to this study. Remove it from one file.")
    content = read_yaml(path)
    if not isinstance(parent := content.get("extends"), str):
        return content
    inherited = study_content(root, parent, (*heirs, name))
    for key, value in content.items():
        both_sections = isinstance(value, dict) and isinstance(inherited.get(key), dict)
        inherited[key] = inherited[key] | value if both_sections and key != "arms" else value
    return inherited
