"""Which column of a table of accuracies holds what."""

import re
from dataclasses import dataclass

from somabci.config.decoding import BANDS
from somabci.errors import UserError
from somabci.user_tables import UserTable, key

_ACCURACY = ("accuracy", "acc", "best_accuracy", "classification_accuracy", "cv_accuracy", "score")
ROLES = {
    "subject": (
        *("subject", "subject_id", "participant", "participant_id"),
        *("subj", "sub", "subject_no", "id", "person"),
    ),
    "arm": ("arm", "condition", "modality", "paradigm", "task"),
    "band": ("band", "frequency_band", "best_band", "selected_band"),
    "accuracy": tuple(name + unit for unit in ("", "_percent", "_pct") for name in _ACCURACY),
    "session": ("session", "session_id", "ses"),
    "set": ("set", "experiment", "dataset", "cohort"),
    "n_trials": ("n_trials", "ntrials", "trials"),
    "nested_accuracy": ("nested_accuracy",),
    "person": ("person",),
    "data": ("data",),
    "chance": ("chance",),
}
EXPECTED = (*ROLES, *(name for names in ROLES.values() for name in names), *BANDS)
# Columns of our own tables, which hold nothing that we need.
_DERIVED = {
    "cohort",
    "group",
    "nested_group",
    "n_sessions",
    "n_classes",
    "permutation_p",
    "run_out_accuracy",
}
_SPELLINGS = {"α": "alpha", "β": "beta", "η": "eta", "μ": "mu", "θ": "theta", "γ": "gamma"} | {
    "δ": "delta",
    "low": "lower",
    "high": "upper",
    "higher": "upper",
}
_RHYTHMS = {"delta", "theta", "alpha", "mu", "smr", "beta", "eta", "gamma", "broadband"}
_FILLER = {"acc", "accuracy", "band", "hz", "percent", "pct", "and", "to"}


@dataclass(frozen=True)
class Layout:
    roles: dict[str, str]  # role → column
    bands: dict[str, str]  # column → band, where each band has a column
    unused: list[str]


def find_layout(table: UserTable, named_bands: tuple[str, ...] | None) -> Layout:
    table.require(*ROLES["subject"])
    roles = {role: column for role, names in ROLES.items() if (column := table.column(*names))}
    for role in {"arm", "set", "session", "person"} & set(roles):
        if not any(row.cells[roles[role]] for row in table.rows):
            del roles[role]
    if "data" not in roles:  # in others' tables `chance` is mostly 50, not a significance level
        roles.pop("chance", None)
    if named_bands:
        columns = [table.require(name) for name in named_bands]
    else:
        columns = [name for name, written in table.headers.items() if _names_a_band(written)]
    bands = {column: band_name(table.headers[column]) for column in columns}
    if len(set(bands.values())) < len(bands):  # `alpha` beside `α`: keep them apart
        bands = {column: table.headers[column] for column in columns}
    if bands:
        roles = {role: column for role, column in roles.items() if role not in ("band", "accuracy")}
    elif "accuracy" not in roles:
        raise UserError(
            f"{table.path}: no accuracies among the columns {', '.join(table.headers.values())}. "
            "Name one 'accuracy', or list the columns that are bands ('bands', or --bands)."
        )
    used = {*roles.values(), *bands, *_DERIVED}
    return Layout(roles, bands, [name for k, name in table.headers.items() if k not in used])


def band_name(written: str) -> str:
    """Our name for one of the default bands, however it is spelt; any other as it is written."""
    words, edges = _parse(written)
    for name, own_edges in BANDS.items():
        named = "".join(words) == name.replace("_", "")
        if (named and edges in ((), own_edges)) or (not words and edges == own_edges):
            return name
    return written


def _names_a_band(header: str) -> bool:
    words, edges = _parse(header)
    if band_name(header) in BANDS:
        return True
    if not words:
        return len(edges) == 2
    return bool(_RHYTHMS & set(words)) and set(words) <= _RHYTHMS | {"lower", "upper", "mid"}


def _parse(written: str) -> tuple[list[str], tuple[float, ...]]:
    """`Low α (8–10 Hz)` → lower, alpha; 8, 10."""
    words = [_SPELLINGS.get(word, word) for word in re.findall(r"[^\W\d_]+", key(written))]
    numbers = re.findall(r"[0-9]+(?:\.[0-9]+)?", written)
    return [word for word in words if word not in _FILLER], tuple(map(float, numbers))
