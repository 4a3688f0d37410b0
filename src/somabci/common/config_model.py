"""The base class and field types that all config models share."""

import re
import unicodedata
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

# Cohorts and studies name files and folders, so their ids are restricted; other names are not.
ID_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}"
_NOT_IN_A_LINE = {"Cc", "Cs", "Zl", "Zp"}  # control codes, broken encodings, line breaks
_FARTHEST = 3600  # seconds from a cue


class Model(BaseModel):
    # Deferred building keeps the start-up of a session job short.
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)


def build_models(base: type[Model] = Model) -> None:
    """Build every model that is imported so far, for a process that forks many jobs."""
    for model in base.__subclasses__():
        model.model_rebuild(raise_errors=False)
        build_models(model)


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _one_line(text: str) -> str:
    if not text.strip() or any(unicodedata.category(sign) in _NOT_IN_A_LINE for sign in text):
        raise ValueError("must be one line of visible text")
    return text


def _no_formula(text: str) -> str:
    if re.match(r'[\s"]*([=@]|[+-](?![0-9.]*$))', text):
        raise ValueError("would be a formula in a spreadsheet; start the name with a letter")
    return text


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError("the first number must be below the second")
    return pair


def _near_the_cue(span: tuple[float, float]) -> tuple[float, float]:
    if max(map(abs, span)) > _FARTHEST:
        raise ValueError(f"must be in seconds, at most {_FARTHEST} from the cue")
    return span


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"'{repeated}' is listed twice; remove one")
    return names


Id = Annotated[str, Field(pattern=f"^{ID_PATTERN}$")]
Name = Annotated[str, AfterValidator(_one_line)]
EventName = Annotated[Name, AfterValidator(_no_formula)]  # goes into BIDS's events.tsv as it is
Names = Annotated[
    tuple[Name, ...], BeforeValidator(_as_list), AfterValidator(_distinct), Field(min_length=1)
]
Interval = Annotated[tuple[float, float], AfterValidator(_ascending)]
CueSpan = Annotated[Interval, AfterValidator(_near_the_cue)]
