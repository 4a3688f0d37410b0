"""The config folder: the files in cohorts/, studies/ and claims/."""

from pathlib import Path
from typing import Any

from somabci.common.config_model import Id
from somabci.common.errors import UserError, suggest
from somabci.common.validation import validate
from somabci.common.yaml_file import read_yaml
from somabci.study.base_study import BaseStudy
from somabci.study.cohort import Cohort
from somabci.study.config_models import ConfigModels


def config_names(root: Path, kind: str) -> list[str]:
    """The ids of the files in config/<kind>/."""
    return sorted(path.stem for path in (root / "config" / kind).glob("[!.]*.yaml"))


def config_path(root: Path, kind: str, name: str) -> Path:
    path = root / "config" / kind / f"{name}.yaml"
    if name not in config_names(root, kind):
        raise UserError(f"{path}: not found. {suggest(name, config_names(root, kind))}")
    validate(Id, name, f"{path}: use letters, digits, '-' and '_' in the file's name")
    return path


def load_cohort(root: Path, name: str, models: ConfigModels) -> Cohort:
    path = config_path(root, "cohorts", name)
    return models.cohort(read_yaml(path), path)


def check_study_name(name: str) -> None:
    if name.lower() == "audit":
        raise UserError(
            "a study cannot be called 'audit', which names a folder of results. Rename it."
        )


def load_study(root: Path, name: str, models: ConfigModels) -> BaseStudy:
    check_study_name(name)
    return models.study(study_content(root, name), config_path(root, "studies", name))


def study_content(root: Path, name: str, children: tuple[str, ...] = ()) -> dict[str, Any]:
    """A study's keys, over those of the study that it extends."""
    path = config_path(root, "studies", name)
    if name in children:
        raise UserError(f"{path}: 'extends' leads back to this study. Remove it from one file.")
    content = read_yaml(path)
    if not isinstance(parent := content.get("extends"), str):
        return content
    inherited = study_content(root, parent, (*children, name))
    for key, value in content.items():
        both_sections = isinstance(value, dict) and isinstance(inherited.get(key), dict)
        inherited[key] = inherited[key] | value if both_sections and key != "arms" else value
    return inherited
