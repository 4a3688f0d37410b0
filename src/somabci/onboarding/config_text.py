"""A new cohort and study as commented YAML."""

import json
from collections.abc import Mapping
from typing import Any

from somabci.analyses.analysis import EVENTS_NOTE

_COHORT_NOTES = {
    "population": ("Cohorts of one population share subject ids.", "lab"),
    "participants": ("A table of subject and any of age, sex, handedness, person.", "people.csv"),
    "reading": ("What the files do not say.", "{sfreq: 256, channels: [C3, Cz, C4]}"),
    "exclude": (
        "Leave out a subject, session or run; the report lists each with its reason.",
        '[{subject: "01", run: "2", reason: the cap slipped}]',
    ),
    "mains": ("For BIDS: the mains frequency in Hz, the amplifier and the reference.", "50"),
    "device": (None, "g.USBamp"),
    "reference": (None, "right earlobe"),
}


def cohort_text(content: Mapping[str, Any], markers_note: str = EVENTS_NOTE) -> str:
    """The keys that are given, and the others commented out with an example."""
    lines = ["version: 1", "# Where the recordings are. They are only read.", "source:"]
    lines += [*_indented(content["source"]), f"# {markers_note}"]
    for key, value in content.items():
        if key not in ("version", "source", *_COHORT_NOTES):
            is_section = isinstance(value, Mapping)
            lines += [f"{key}:", *_indented(value)] if is_section else [f"{key}: {_flow(value)}"]
    for key, (note, example) in _COHORT_NOTES.items():
        lines += [f"# {note}"] if note else []
        lines.append(f"{key}: {_flow(content[key])}" if key in content else f"# {key}: {example}")
    return "\n".join(lines) + "\n"


def study_text(content: Mapping[str, Any], help_text: str) -> str:
    own = {key: value for key, value in content.items() if key not in ("analysis", "arms")}
    settings = "".join(f"{key}: {_flow(value)}\n" for key, value in own.items())
    ((arm, sets),) = content["arms"].items()
    return f"""version: 1
# title: What the report is called
analysis: {content["analysis"]}
# An arm is a list of sets. Add an arm to compare two conditions in the same people.
arms:
  {_flow(arm)}: {_flow(sets)}
{settings}{help_text}"""


def _indented(section: Mapping[str, Any]) -> list[str]:
    return [f"  {_key(key)}: {_flow(value)}" for key, value in section.items()]


def _flow(value: Any) -> str:
    """One line of YAML in which every text is quoted, so that it stays as typed."""
    if isinstance(value, Mapping):
        pairs = (f"{_key(key)}: {_flow(item)}" for key, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    return json.dumps(value, ensure_ascii=False)


def _key(key: str) -> str:
    return key if key.isidentifier() else _flow(key)
