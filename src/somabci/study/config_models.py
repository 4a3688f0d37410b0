"""The models that study and cohort files are checked against. The analyses supply them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Union

from pydantic import Discriminator, Field, Tag

from somabci.common.validation import validate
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
