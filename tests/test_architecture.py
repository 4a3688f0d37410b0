"""The layout that docs/architecture.md describes."""

import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import grimp
import pytest

from somabci.analyses.registry import ANALYSES
from somabci.common.shipped import PACKAGE
from somabci.common.storage import sha256
from somabci.study.sources.registered import SOURCES
from tests.support import REPOSITORY

ANALYSIS_PACKAGES = [analysis.study.__module__.rpartition(".")[0] for analysis in ANALYSES.values()]


@pytest.fixture(scope="module")
def imports():
    return grimp.build_graph("somabci", include_external_packages=True, cache_dir=None)


def test_the_import_contracts_hold():
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache"]
    done = subprocess.run(command, cwd=REPOSITORY, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("package", ANALYSIS_PACKAGES)
def test_no_other_analysis_and_no_shared_code_imports_an_analysis(imports, package):
    inside = imports.find_descendants(package)
    users = {
        user for module in inside for user in imports.find_modules_that_directly_import(module)
    }
    # `decode` and `stats` belong to the two-class analysis.
    allowed = ("somabci.analyses.registry", "somabci.cli.", "somabci.api.")
    assert {user for user in users - inside if not user.startswith(allowed)} == set()


def test_shared_code_does_not_ask_which_analysis_or_source_it_has():
    kinds = [source.model_fields["kind"].annotation.__args__[0] for source in SOURCES]
    names = "|".join([*ANALYSES, *kinds, "simulated"])
    classes = "|".join(kind.__name__ for kind in (*SOURCES, *(a.study for a in ANALYSES.values())))
    question = re.compile(rf'(analysis|kind) ([=!]=|in) .?"({names})"|isinstance\(.*({classes})')
    own = [PACKAGE.parent.joinpath(*package.split(".")) for package in ANALYSIS_PACKAGES]
    paths = [*PACKAGE.rglob("*.py"), *(REPOSITORY / "workflow").rglob("*.smk")]
    shared = [path for path in paths if not any(map(path.is_relative_to, own))]
    assert [path for path in shared if question.search(path.read_text(encoding="utf-8"))] == []


def test_the_declared_dependencies_are_the_imported_ones(imports):
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = project["dependencies"] + project["optional-dependencies"]["moabb"]
    declared = {re.match(r"([\w-]+)(\[\w+\])?[<>]", line)[1] for line in lines}
    outside = {name for name in imports.modules if not name.startswith("somabci")}
    providers = packages_distributions()
    imported = {
        name.lower().replace("_", "-")
        for module in outside - sys.stdlib_module_names
        for name in providers[module]
    }
    # MNE imports these for us.
    readers = {line.partition(">=")[0] for line in project["optional-dependencies"]["formats"]}
    assert declared == imported - readers


def test_a_changed_lock_file_makes_a_new_conda_environment():
    script = (REPOSITORY / "envs/somabci.post-deploy.sh").read_text(encoding="utf-8")
    assert sha256(REPOSITORY / "envs/lock.txt") in script
