"""What the words in headers say about their columns, and about where a table comes from."""

import re
from collections import defaultdict
from collections.abc import Iterable

from somabci.common.bands import names_a_band
from somabci.common.user_tables import UserTable, key
from somabci.study.scores.table import MetricName

Roles = dict[str, list[str]]  # columns by role; several together make one name

# Sets under these headers come from different labs, which number their people separately.
DATA_SETS = ("dataset", "data_set", "dataset_name", "database")
# A decoder is an arm only where it tells rows apart; else it may be each person's best.
DECODERS = ("pipeline", "method", "classifier", "decoder", "algorithm", "model", "approach")
# Headers by role, the likeliest first.
ROLES = {
    "subject": (
        *("subject", "subject_id", "participant", "participant_id"),
        *("subj", "sub", "subject_no", "id", "person"),
    ),
    "arm": ("arm", "condition", "modality", "paradigm", "task"),
    "band": ("band", "frequency_band", "best_band", "selected_band"),
    "session": ("session", "session_id", "ses"),
    "run": ("run", "fold", "block", "cv_fold", "run_id"),
    "set": ("set", "experiment", *DATA_SETS, "cohort"),
    "n_trials": ("n_trials", "ntrials", "trials", "num_trials", "total_trials", "number_of_trials"),
    "n_classes": ("n_classes", "num_classes", "number_of_classes"),
    "metric": ("metric", "measure", "scoring"),
    "nested_accuracy": ("nested_accuracy",),
    "person": ("person",),
    "data": ("data",),
    "chance": ("chance",),
}
NAMING_ROLES = ("arm", "set", "subject", "session", "band", "run")  # together they name a score
CORRECT = ("correct", "n_correct", "ncorrect", "num_correct", "correct_trials", "hits")
TOTALS = ("total", "n", "n_total", "out_of")  # trial counts, but only beside correct ones

_PERSON = re.compile(
    r"(subj?|subjects?|suj|sujet|participants?|patient|proband|user|vp)_?(id|no|nr|number|code)?|pid"
)
_METRIC_WORDS: dict[MetricName, set[str]] = {
    "kappa": {"kappa", "κ"},
    "auc": {"auc", "auroc", "rocauc", "roc"},
    "balanced-accuracy": {"balanced", "bacc", "balacc"},
    "accuracy": {"accuracy", "accuracies", "acc", "ca"},
}
_UNITS = {"percent", "pct"}
_SCORE_WORDS = {"perf", "performance"}
_SPREAD_WORDS = {"sd", "std", "stdev", "se", "sem", "ci", "var", "variance", "error", "err"}
_NOT_A_SCORE = {"chance", "nested", "threshold", "out", *_SPREAD_WORDS}
_PARADIGMS_AND_DECODERS = re.compile(
    r"ss|mi|me|sao|ssvep|p300|imagined|imagery|executed|execution|tactile|hybrid|online|offline"
    r"|\w*csp|s?w?b?lda|svm|mdm|fgmdm|ts|knn|cnn|lstm|\w+net"
)
_NUMBERED = {
    "run": re.compile(r"(^|_)(run|fold|block|split)$"),
    "session": re.compile(r"(^|_)(session|sess?|day|visit|week)$"),
    "subject": re.compile(r"(?!r$|f$|d$|t$)[a-z]|s[bu]|sub|subj|subject|participant|vp|pp"),
}


def is_from_moabb(table: UserTable) -> bool:
    has = set(table.headers).issuperset
    return has({"score", "pipeline"}) or has({"score", "samples", "channels"})


def is_our_own(table: UserTable) -> bool:
    return {"cohort", "person", "data"} <= set(table.headers)


def words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", key(text)))


def metric_in(text: str) -> MetricName | None:
    own = words(text)
    if "correct" in own and ("%" in text or own & _UNITS):
        return "accuracy"
    return next((name for name, signs in _METRIC_WORDS.items() if own & signs), None)


def is_plain(header: str, *names: str) -> bool:
    """Whether it is one of these words, perhaps with a unit."""
    return "_".join(word for word in key(header).split("_") if word not in _UNITS) in names


def names_a_score(header: str) -> bool:
    own = words(header)
    named = metric_in(header) or own & _SCORE_WORDS or is_plain(header, "score")
    return bool(named) and not own & _NOT_A_SCORE


def names_a_spread(header: str) -> bool:
    return bool(words(header) & _SPREAD_WORDS)


def names_people(header: str) -> bool:
    return bool(_PERSON.fullmatch(key(header)))


def names_an_arm(header: str) -> bool:
    """`MI` or `CSP+LDA`: a well-known paradigm or decoder."""
    return any(map(_PARADIGMS_AND_DECODERS.fullmatch, key(header).split("_")))


def is_known(header: str) -> bool:
    name = key(header)
    listed = any(name in names for names in (*ROLES.values(), DECODERS, CORRECT))
    return listed or names_people(header) or names_a_score(header) or names_a_band(header)


def numbered_series(columns: Iterable[str]) -> tuple[str | None, list[str]]:
    """The longest series such as `run_1`, `run_2`, and the role that its numbers count."""
    series = defaultdict(list)
    for column in columns:
        if parts := re.fullmatch(r"(\D*?)_?\d++(\D*)", column):
            series[parts[1], parts[2]].append(column)
    (stem, _), longest = max(series.items(), key=lambda item: len(item[1]), default=(("", ""), []))
    if len(longest) < 2:
        return None, []
    if _NUMBERED["subject"].fullmatch(stem):
        return "subject", longest
    return next(
        (role for role in ("run", "session") if _NUMBERED[role].search(stem)), None
    ), longest
