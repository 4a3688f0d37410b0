"""Checking a new cohort as a run would, and writing its two files as commented YAML."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from somabci.analyses.analysis import EVENTS_NOTE, Proposal
from somabci.analyses.registry import ANALYSES, MODELS
from somabci.cli.onboarding.survey import Survey, survey
from somabci.common.config_model import Id, validate
from somabci.common.errors import UserError
from somabci.common.storage import write_text
from somabci.pipeline.precheck import find_problems
from somabci.recordings.settings import Reading
from somabci.study.cohort import Cohort
from somabci.study.config_files import check_name_is_distinct, check_study_name
from somabci.study.main_config import load_settings
from somabci.study.planner import Planner
from somabci.study.sources.patterns import check_present
from somabci.study.sources.registered import any_source
from somabci.study.sources.simulated import OscillatoryDesign
from somabci.study.sources.source import Search

_COHORT_NOTES = {
    "population": ("Cohorts of one population share subject ids.", "lab"),
    "participants": (
        "A table with subject, and columns such as age, group or person.",
        "people.csv",
    ),
    "reading": ("What the files do not say.", "{sfreq: 256, channels: [C3, Cz, C4]}"),
    "exclude": (
        "Leave out a subject, session or run; the report lists each with its reason.",
        '[{subject: "01", run: "2", reason: the cap slipped}]',
    ),
    "mains": ("For BIDS: the mains frequency in Hz, the amplifier and the reference.", "50"),
    "device": (None, "g.USBamp"),
    "reference": (None, "right earlobe"),
}
# By key of a study; an analysis that lacks the key gets no note on it.
_STUDY_NOTES = {
    "preprocess": (
        "Cleaning. With EOG channels, eog: [VEOG] can take the place of ica. reject takes µV too.",
        "{interpolate: true, ica: true, reference: average, reject: auto}",
    ),
    "statistics": (
        "Allow for columns of the cohort's participants table, and test the change over sessions.",
        "{covariates: [age, sex], trend: true}",
    ),
    "checks": (
        "Accuracy over a trial's time, by calibration trials, and when trained on other people.",
        "{time_course: true, learning_curve: true, leave_one_person_out: true}",
    ),
}


class NewCohort:
    """`content` is the cohort's YAML content so far; it may not yet explain the markers."""

    def __init__(self, root: Path, name: str, content: Mapping[str, Any]) -> None:
        self.root, self.content = root, content
        suited = [analysis for analysis in ANALYSES.values() if analysis.suits(content)]
        self.analysis = suited[-1] if suited else None
        self.settings = load_settings(root, {})
        self.name = validate(Id, name, "NAME takes letters, digits, '-' and '_'")
        check_study_name(name)
        self.paths = [root / "config" / kind / f"{name}.yaml" for kind in ("cohorts", "studies")]
        for path in self.paths:
            check_name_is_distinct(root, path.parent.name, name)
            if path.exists() or path.is_symlink():
                raise UserError(f"{path}: exists, and is kept. Edit it, or choose another NAME.")

    def survey(self) -> Survey:
        source = validate(any_source(OscillatoryDesign), self.content["source"], "add-cohort")
        reading = Reading.model_validate(self.content.get("reading", {}))
        search = Search(self.root, self.name, None, self.settings, reading.variables.labels_file)
        try:
            sessions, unmatched = source.preview(search)
        except UserError as error:  # it names the cohort's file, which is not written yet
            raise UserError(str(error).replace(search.config_file, "add-cohort")) from None
        return survey(sessions, reading, unmatched)

    def propose(self, found: Survey) -> Proposal:
        assert self.analysis
        return self.analysis.propose(self.content, found.runs)

    def problems(self, proposal: Proposal) -> list[str]:
        planner = Planner(self.root, self.settings, MODELS)
        try:
            planner.add_cohort(self.name, _cohort(proposal))
            check_present(planner.cohort(self.name).sessions)
            study = MODELS.study(self._study_content(proposal), "add-cohort")
            return find_problems(planner.plan_of(self.name, study), {})
        except UserError as error:
            return [str(error)]

    def write(self, proposal: Proposal) -> None:
        _cohort(proposal)
        texts = (
            cohort_text(proposal.cohort, proposal.markers_note),
            study_text(self._study_content(proposal), proposal.study_help),
        )
        for path, text in zip(self.paths, texts, strict=True):
            write_text(path, text)

    def _study_content(self, proposal: Proposal) -> dict[str, Any]:
        assert self.analysis
        arms = {self.name: [{"cohort": self.name, **proposal.entry}]}
        return {"analysis": self.analysis.name, "arms": arms, **proposal.study}


def hints(found: Survey) -> Iterator[str]:
    """What each analysis would add to the command, for files that look like its own."""
    for analysis in ANALYSES.values():
        yield from analysis.hints(found.runs)


def _cohort(proposal: Proposal) -> Cohort:
    return MODELS.cohort(proposal.cohort, "add-cohort")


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
    keys = ANALYSES[content["analysis"]].study.model_fields.keys() - own.keys()
    notes = "".join(
        f"# {note}\n# {key}: {example}\n"
        for key, (note, example) in _STUDY_NOTES.items()
        if key in keys
    )
    return f"""version: 1
# title: What the report is called
analysis: {content["analysis"]}
# An arm is a list of sets. Add an arm to compare two conditions in the same people.
arms:
  {_flow(arm)}: {_flow(sets)}
  # To compare groups, give each an arm that chooses its people from the participants table:
  # patients: {_flow([own | {"where": {"group": "patient"}} for own in sets])}
{settings}{help_text}{notes}"""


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
