import csv
import re

from somabci.audit.findings import VERDICTS
from tests.support import REPOSITORY, somabci


def test_the_example_in_the_docs_prints_what_they_show(tmp_path):
    page = (REPOSITORY / "docs" / "audit.md").read_text("utf-8")
    claims, output = (re.search(f"```{kind}\n(.*?)```", page, re.S)[1] for kind in ("yaml", "text"))
    (tmp_path / "paper.yaml").write_text(claims, "utf-8")
    assert somabci("audit", "paper.yaml", cwd=tmp_path, env={"COLUMNS": "100"}).stdout == output


def test_outside_a_work_folder_the_shipped_claims_are_audited(tmp_path):
    lines = somabci("audit", "--tsv", cwd=tmp_path).stdout.splitlines()
    assert lines[0].startswith("study\tclaim\tlocation\tprinted\trecomputed\tverdict\treason")
    rows = list(csv.DictReader(lines, delimiter="\t"))
    verdicts = [row["verdict"] for row in rows]
    assert verdicts == sorted(verdicts, key=list(VERDICTS).index)
    assert set(verdicts) == {"inconsistent", "ambiguous", "rounding", "consistent", "needs-data"}
    assert len({row["study"] for row in rows}) == 5
    assert not list(tmp_path.iterdir())


def test_a_missing_file_gets_a_message(tmp_path):
    done = somabci("audit", "absent.yaml", cwd=tmp_path, check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("Error: absent.yaml: cannot be read")
