"""Every key that a user can write is in the docs, and every link there leads somewhere."""

import re

from somabci.analyses.registry import MODELS
from somabci.audit.claims import ClaimsFile
from somabci.common.config_model import models_in
from somabci.study.main_config import Settings
from tests.support import REPOSITORY

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]


def test_every_key_is_documented():
    text = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))
    keys = {
        f"{model.__name__}.{field.alias or name}"
        for file in (Settings, ClaimsFile, *MODELS.cohorts, *MODELS.studies)
        for model in models_in(file)
        for name, field in model.model_fields.items()
    }
    assert len(keys) > 100
    assert {key for key in keys if key.partition(".")[2] not in words} == set()


def test_links_lead_to_files_and_the_readme_lists_every_page():
    for page in PAGES:
        links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
        assert [link for link in links if not (page.parent / link).exists()] == [], page
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
