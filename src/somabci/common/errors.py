"""The one exception that reaches users as a message and not as a traceback."""

import difflib
from collections.abc import Iterable

EXPLAINED_FAILURE = 3  # a step's exit status after a UserError


class UserError(Exception):
    """Something the user can fix. The message names the file, the cause and how to fix it."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists them when none is near."""
    options = sorted(choices)
    if nearest := difflib.get_close_matches(word, options, n=1):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(options)}." if options else "There is none to choose from."
