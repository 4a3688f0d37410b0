"""MOABB's data sets by name, and what it states about each."""

import inspect
import shlex
import sys
import warnings
from collections.abc import Mapping
from typing import Any

from somabci.common.errors import UserError, suggest
from somabci.study.sources.moabb.source import Description, Request

_PARADIGM = "imagery"
# The source's own keys choose subjects and sessions.
_NOT_OPTIONS = {"self", "kwargs", "subjects", "sessions", "selected_sessions"}
_LICENCE_TERMS = {
    "NC": "no commercial use",
    "ND": "do not share converted copies, such as data/bids/",
    "SA": "share converted copies under the same licence",
}


def open_dataset(request: Request, origin: str) -> Any:
    """`origin` names the file or command that asks for it."""
    name = request.dataset
    classes = _dataset_classes(origin)
    if name not in classes:
        same = [known for known in classes if _spelling(known) == _spelling(name)]
        hint = f"Did you mean '{same[0]}'?" if same else suggest(name, _imagery_names(classes))
        raise UserError(f"{origin}: MOABB has no data set '{name}'. {hint}")
    parameters = inspect.signature(classes[name].__init__).parameters
    _check_options(request, parameters, origin)
    seed = {"seed": 0} if "seed" in parameters else {}  # or else each fetch gives other data
    try:
        dataset = classes[name](**seed | request.options)
    except Exception as error:  # each class checks its arguments in its own way
        raise UserError(
            f"{origin}: MOABB cannot open {name} ({type(error).__name__}: {error}). "
            "Correct the source's 'options'."
        ) from error
    if dataset.paradigm != _PARADIGM:
        raise UserError(
            f"{origin}: {name} is a data set of the paradigm '{dataset.paradigm}', and only motor "
            f"imagery is read. Choose from: {', '.join(_imagery_names(classes))}."
        )
    if not dataset.subject_list:
        raise UserError(f"{origin}: {name} has no subjects with these 'options'. Correct them.")
    return dataset


def describe(request: Request, origin: str) -> Description:
    dataset = open_dataset(request, origin)
    import moabb

    stated = dataset.metadata
    paper = stated and stated.documentation
    return Description(
        moabb=moabb.__version__,
        subjects=dataset.subject_list,
        n_sessions=dataset.n_sessions,
        events=tuple(dataset.event_id),
        interval=dataset.interval,
        data="simulated" if isinstance(dataset, moabb.datasets.fake.FakeDataset) else "recorded",
        citation=_citation(dataset.doi, paper),
        license=paper and paper.license,
        mains=stated and stated.acquisition.line_freq,
    )


def terms_of_use(description: Description) -> list[str]:
    """The lines that a user sees before anything is downloaded."""
    if description.data == "simulated":
        return ["Its data are simulated, and nothing is downloaded."]
    if description.license:
        parts = description.license.upper().replace(" ", "-").split("-")
        terms = [term for part, term in _LICENCE_TERMS.items() if part in parts]
        meaning = f" ({'; '.join(terms)})" if terms else ""
        licence = f"Licence, as MOABB states it: {description.license}{meaning}"
    else:
        licence = "Licence: MOABB states none. Ask the authors before you use or share the data."
    return [licence, *([f"Cite: {description.citation}"] if description.citation else [])]


def _check_options(request: Request, parameters: Mapping[str, Any], origin: str) -> None:
    """Many classes accept any keyword, and would ignore one with a typing error."""
    known = set(parameters) - _NOT_OPTIONS
    for key, value in request.options.items():
        if key not in known:
            hint = suggest(key, known)
            raise UserError(f"{origin}: {request.dataset} has no option '{key}'. {hint}")
        if isinstance(parameters[key].default, bool) and not isinstance(value, bool):
            raise UserError(f"{origin}: option '{key}' is {value!r}. Write true or false.")


def _dataset_classes(origin: str) -> dict[str, Any]:
    try:
        with warnings.catch_warnings(action="ignore"):
            from moabb.datasets.utils import dataset_list
    except ImportError as error:
        is_absent = (error.name or "").partition(".")[0] == "moabb"
        cause = "is not installed" if is_absent else f"cannot be loaded ({error})"
        command = shlex.join([sys.executable, "-m", "pip", "install", "somabci[moabb]"])
        raise UserError(f"{origin}: needs MOABB, which {cause}. Install it:\n  {command}") from None
    return {kind.__name__: kind for kind in dataset_list}


def _imagery_names(classes: dict[str, Any]) -> list[str]:
    with warnings.catch_warnings(action="ignore"):
        return sorted(name for name, kind in classes.items() if kind().paradigm == _PARADIGM)


def _spelling(name: str) -> str:
    return "".join(filter(str.isalnum, name)).casefold()


def _citation(doi: str | None, paper: Any) -> str | None:
    doi = doi or (paper and paper.doi)
    parts = [f"doi:{doi}"] if doi else []
    if paper and paper.investigators and paper.publication_year:
        others = " et al." if len(paper.investigators) > 1 else ""
        parts.insert(0, f"{paper.investigators[0]}{others} {paper.publication_year}")
    return ", ".join(parts) or None
