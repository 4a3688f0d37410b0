"""Checking a new cohort as a run would, and writing its two files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from somabci.common.config_model import Id
from somabci.common.errors import UserError
from somabci.common.storage import write_text
from somabci.common.validation import validate
from somabci.onboarding.config_text import cohort_text, study_text
from somabci.onboarding.survey import Survey, survey
from somabci.recordings.reading import Reading
from somabci.running.precheck import find_problems
from somabci.study.cohort import BidsSource, Cohort, FilesSource
from somabci.study.discovery import sessions_of_source, source_files
from somabci.study.planner import Planner
from somabci.study.project import Study, check_study_name, load_settings
from somabci.study.sources.patterns import fixed_folder, unmatched_files


class NewCohort:
    """`content` is the cohort's YAML content so far; it may still lack `events`."""

    def __init__(self, root: Path, name: str, content: Mapping[str, Any]) -> None:
        self.root, self.content = root, content
        self.settings = load_settings(root, {})
        self.name = validate(Id, name, "NAME takes letters, digits, '-' and '_'")
        check_study_name(name)
        self.paths = [root / "config" / kind / f"{name}.yaml" for kind in ("cohorts", "studies")]
        for path in self.paths:
            if path.exists() or path.is_symlink():
                raise UserError(f"{path}: exists, and is kept. Edit it, or choose another NAME.")

    def survey(self) -> Survey:
        stated = self.content["source"]
        source = validate(FilesSource if "pattern" in stated else BidsSource, stated, "add-cohort")
        try:
            matches = source_files(self.root, self.name, source)
            sessions = sessions_of_source(self.name, source, matches)
        except UserError as error:  # it blames the cohort's file, which is not written yet
            raise UserError(str(error).replace(str(self.paths[0]), "add-cohort")) from None
        unmatched = []
        if isinstance(source, FilesSource):
            unmatched = unmatched_files(fixed_folder(source.pattern, self.root), matches)
            if not matches:
                example = f" There is, for example, {unmatched[0]}." if unmatched else ""
                raise UserError(
                    f"no file matches '{source.pattern}'.{example} Write the path of a file, with "
                    "{subject}, {session} and {run} in place of the ids."
                )
        reading = Reading.model_validate(self.content.get("reading", {}))
        return survey(sessions, reading, unmatched)

    def problems(self) -> list[str]:
        planner = Planner(self.root, self.settings)
        try:
            planner.add_cohort(self.name, self._cohort())
            study = validate(Study, self._study_content(), "add-cohort")
            return find_problems(planner.plan_of(self.name, study), {})
        except UserError as error:
            return [str(error)]

    def write(self) -> None:
        self._cohort()
        texts = (cohort_text(self.content), study_text(self._study_content()))
        for path, text in zip(self.paths, texts, strict=True):
            write_text(path, text)

    def _cohort(self) -> Cohort:
        return validate(Cohort, self.content, "add-cohort")

    def _study_content(self) -> dict[str, Any]:
        classes = list(self.content["events"])
        return {
            "analysis": "multi-class" if len(classes) > 2 else "two-class",
            "arms": {self.name: [{"cohort": self.name, "classes": classes}]},
        }
