import shutil

import pytest

from somabci.common.errors import UserError
from somabci.pipeline.steps.pages import remove_stale_pages
from somabci.report.page import Page, render_page
from somabci.study.main_config import ReportSettings, load_settings, our_part, wants_people


@pytest.fixture
def pages(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "people").mkdir()
    for name in ("index.html", "a.html", "b.html"):
        (folder / name).write_text(
            render_page(Page("x" * 999, [], file_name=name), folder), "utf-8"
        )
    return folder.relative_to(tmp_path)


def test_only_our_own_pages_go(pages):
    shutil.copy(pages / "b.html", pages / "b copy.html")
    shutil.copy(pages / "a.html", pages / ".partial-a.html")  # left by a killed job
    (pages / "notes.html").write_text("mine")
    (pages / "folder.html").mkdir()
    remove_stale_pages(pages, {"index.html", "a.html"})
    left = {"index.html", "a.html", "b copy.html", "notes.html", "folder.html"}
    assert {path.name for path in pages.iterdir()} == left


def test_the_folder_goes_with_its_last_page(pages):
    remove_stale_pages(pages, ())
    assert not pages.exists()


def test_the_first_file_that_says_so_decides():
    on, off, silent = (ReportSettings(people=value) for value in (True, False, None))
    pairs = (silent, on), (off, on), (on, off), (silent, silent)
    assert [wants_people(*pair) for pair in pairs] == [True, False, True, False]


def test_a_bare_value_is_told_the_keys_form(work):
    with pytest.raises(UserError, match=r"report: write it as report: \{people: true\}"):
        load_settings(work.root, {"report": "true"})


def test_another_workflows_key_report_is_not_taken_for_ours():
    assert our_part("a.html") == our_part({"title": "x"}) == {}
    assert our_part({"title": "x", "people": True}) == {"report": {"people": True}}
