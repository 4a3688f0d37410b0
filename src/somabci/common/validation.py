"""Validating a file's content against a model, with errors that a user can act on."""

import re
import typing
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError

from somabci.common.config_model import ID_PATTERN
from somabci.common.errors import UserError, suggest


def validate(schema: Any, content: Any, origin: Path | str) -> Any:
    """`content` as an instance of `schema`, a model or a union of models."""
    for model in _outermost(schema):
        model.model_rebuild()  # once: else each adapter builds a deferred model again
    try:
        return TypeAdapter(schema).validate_python(content)
    except ValidationError as error:
        problems = dict.fromkeys(_explain(item, schema, content) for item in error.errors())
        raise UserError("\n".join(f"{origin}: {problem}" for problem in problems)) from None


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """Every model that a type mentions, at any depth."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
        for field in annotation.model_fields.values():
            yield from models_in(field.annotation)
    for argument in typing.get_args(annotation):
        yield from models_in(argument)


def _explain(problem: Mapping[str, Any], schema: Any, content: Any) -> str:
    *parents, key = problem["loc"] or ("",)
    if problem["type"] == "extra_forbidden":
        place, siblings = _follow(content, parents)
        hint = suggest(str(key), _likely_keys(schema, parents, siblings))
        return f"unknown key '{'.'.join([*place, str(key)])}'. {hint}"
    if problem["type"] == "missing":
        return f"'{'.'.join([*_follow(content, parents)[0], str(key)])}' is missing. Add it."
    if problem["type"] == "union_tag_invalid":
        context = problem["ctx"]
        name = ".".join([*_follow(content, problem["loc"])[0], context["discriminator"].strip("'")])
        choices = re.findall("'([^']+)'", context["expected_tags"])
        return f"{name}: '{context['tag']}' is unknown. {suggest(context['tag'].lower(), choices)}"
    cause = problem["msg"].removeprefix("Value error, ").replace("Tuple", "List")
    cause = cause.replace("valid tuple", "list").replace(" after validation", "")
    if problem["type"] == "string_pattern_mismatch" and ID_PATTERN in problem["ctx"]["pattern"]:
        cause = "may hold only A–Z, a–z, digits, '-' and '_', at most 64, and not start with a sign"
    found = "" if isinstance(problem["input"], dict) else f" (found {problem['input']!r:.80})"
    where = ".".join(_follow(content, problem["loc"])[0])
    return f"{where + ': ' if where else ''}{cause}{found}."


def _follow(content: Any, location: Any) -> tuple[list[str], Any]:
    """The steps of pydantic's location that exist in the file, and the value they lead to."""
    steps = []
    for step in location:
        in_list = isinstance(content, list) and isinstance(step, int) and step < len(content)
        if in_list or (isinstance(content, dict) and step in content):
            steps.append(str(step + 1) if in_list else step)
            content = content[step]
    return steps, content


def _likely_keys(schema: Any, parents: list[Any], siblings: Any) -> set[str]:
    """The keys of the model that the location leads to, or of the likeliest in a union."""
    candidates = _outermost(schema)
    for step in parents:
        fields = [model.model_fields[step] for model in candidates if step in model.model_fields]
        tagged = [model for model in candidates if step in _tags(model)]
        inner = [model for field in fields for model in _outermost(field.annotation)]
        candidates = inner or tagged or candidates
    fits = {model: len(set(model.model_fields) & set(siblings)) for model in candidates}
    best = [model for model, fit in fits.items() if fit == max(fits.values())]
    return {field.alias or name for model in best for name, field in model.model_fields.items()}


def _outermost(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for inner in typing.get_args(annotation) for model in _outermost(inner)]


def _tags(model: type[BaseModel]) -> list[Any]:
    literals = [field.annotation for field in model.model_fields.values()]
    return [
        value
        for literal in literals
        if typing.get_origin(literal) is typing.Literal
        for value in typing.get_args(literal)
    ]
