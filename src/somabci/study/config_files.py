"""The files in config/cohorts/ and config/studies/, and the models that check them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Union

from pydantic import Discriminator, Field, Tag

from somabci.common.config_model import Id, validate
from somabci.common.errors import UserError, suggest
from somabci.common.frozen import as_at_start
from somabci.common.labels import check_case
from somabci.common.yaml_file import read_yaml
from somabci.study.base_study import BaseStudy
from somabci.study.cohort import Cohort


@dataclass(frozen=True)
class ConfigModels:
    """The first of each is the default, for a file that does not say which it is."""

    studies: Sequence[type[BaseStudy]]
    cohorts: Sequence[type[Cohort]]

    @property
    def default_analysis(self) -> str:
        return str(self.studies[0].model_fields["analysis"].default)

    def study(self, content: Mapping[str, Any], origin: Path | str) -> BaseStudy:
        studies = self.studies
        schema = Annotated[Union[*studies], Field(discriminator="analysis")]  # type: ignore[valid-type]
        return validate(schema, {"analysis": self.default_analysis, **content}, origin)

    def cohort(self, content: Mapping[str, Any], origin: Path | str) -> Cohort:
        keys = [model.markers_key for model in self.cohorts]
        stated = {k: value for k, value in content.items() if value is not None or k not in keys}
        chosen = next((key for key in keys[1:] if key in stated), keys[0])
        # A union, so that the hint for a mistyped key can offer the keys of every model.
        tagged = [Annotated[model, Tag(f"<{model.markers_key}>")] for model in self.cohorts]
        schema = Annotated[Union[*tagged], Discriminator(lambda _: f"<{chosen}>")]  # type: ignore[valid-type]
        return validate(schema if len(keys) > 1 else self.cohorts[0], stated, origin)


def config_names(root: Path, kind: str) -> list[str]:
    """The ids of the files in config/<kind>/."""
    return sorted(path.stem for path in as_at_start(root / "config" / kind).glob("[!.]*.yaml"))


def check_name_is_distinct(root: Path, kind: str, name: str) -> None:
    alike = [own for own in config_names(root, kind) if own.casefold() == name.casefold()]
    check_case(root / "config" / kind, kind, [*alike, name])


def config_path(root: Path, kind: str, name: str) -> Path:
    path = root / "config" / kind / f"{name}.yaml"
    if name not in config_names(root, kind):
        raise UserError(f"{path}: not found. {suggest(name, config_names(root, kind))}")
    validate(Id, name, f"{path}: use letters, digits, '-' and '_' in the file's name")
    check_name_is_distinct(root, kind, name)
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
