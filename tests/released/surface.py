"""The public surface, one line an item. `python -m tests.released.surface` prints it."""

import inspect
import typing

import typer.main
from pydantic import BaseModel

import somabci
from somabci.analyses.registry import MODELS
from somabci.audit.claims import ClaimsFile
from somabci.cli.app import app
from somabci.decoding.estimators import BLDA, CSPLDA, SWLDA, BandCSPLDA
from somabci.study.main_config import Settings


def surface():
    lines = set()
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for option in command.params for flag in option.opts if flag[0] == "-"]
        lines |= {f"somabci {name}", *(f"somabci {name} {flag}" for flag in flags)}
    files = {"config": [Settings], "cohort": MODELS.cohorts, "study": MODELS.studies}
    for kind, models in (files | {"claims": [ClaimsFile]}).items():
        lines |= {f"{kind} {key}" for model in models for key in _keys(model)}
    for estimator in (CSPLDA, BandCSPLDA, SWLDA, BLDA):
        parameters = inspect.signature(estimator).parameters
        lines |= {f"{estimator.__name__} {name}" for name in parameters}
    for name in somabci.__all__:
        lines |= {f"python {name}", *(f"python {name} {own}" for own in _members(name))}
    return lines


def _members(name):
    """A function's parameters, or a class's own attributes."""
    public = getattr(somabci, name)
    if not inspect.isclass(public):
        return inspect.signature(public).parameters
    return [own for own in (*inspect.get_annotations(public), *vars(public)) if own[0] != "_"]


def _keys(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            key = field.alias or name
            yield key
            yield from (f"{key}.{inner}" for inner in _keys(field.annotation))
    for argument in typing.get_args(annotation):
        yield from _keys(argument)


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
