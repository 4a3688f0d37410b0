"""Which column of a table of accuracies holds what."""

from dataclasses import dataclass

from somabci.common.bands import BANDS, band_name, names_a_band
from somabci.common.errors import UserError
from somabci.common.user_tables import UserTable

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
        columns = [name for name, written in table.headers.items() if names_a_band(written)]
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
