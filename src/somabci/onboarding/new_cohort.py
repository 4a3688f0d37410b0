"""Checking a new cohort as a run would, and writing its two files."""

import importlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from somabci.analyses.analysis import Proposal
from somabci.analyses.registry import ANALYSES, MODELS
from somabci.common.config_model import Id
from somabci.common.errors import UserError
from somabci.common.storage import write_text
from somabci.common.validation import validate
from somabci.onboarding.config_text import cohort_text, study_text
from somabci.onboarding.survey import Survey, survey
from somabci.pipeline.precheck import find_problems
from somabci.recordings.settings import Reading
from somabci.study.cohort import Cohort
from somabci.study.config_files import check_study_name
from somabci.study.main_config import load_settings
from somabci.study.planner import Planner
from somabci.study.sources.patterns import check_present
from somabci.study.sources.registered import any_source
from somabci.study.sources.simulated import OscillatoryDesign
from somabci.study.sources.source import Search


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
        assert self.analysis and self.analysis.proposer
        return importlib.import_module(self.analysis.proposer).propose(self.content, found.runs)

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
        if analysis.proposer:
            yield from importlib.import_module(analysis.proposer).hints(found.runs)


def _cohort(proposal: Proposal) -> Cohort:
    return MODELS.cohort(proposal.cohort, "add-cohort")
