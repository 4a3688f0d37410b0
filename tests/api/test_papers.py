import io

import pandas as pd
import pytest
from typer.testing import CliRunner

import somabci
from somabci.cli.app import app

TEXT = "Accuracy rose, t(11) = 2.50, p = 0.030. The groups differed, t(20) = 1.10, p = 0.001."


def test_the_frame_is_the_commands_table(tmp_path):
    (paper := tmp_path / "paper.txt").write_text(TEXT)
    found = somabci.audit_paper(str(paper))
    assert found["verdict"].tolist() == ["inconsistent", "consistent"]
    printed = CliRunner().invoke(app, ["audit", str(paper), "--tsv"]).stdout
    table = pd.read_csv(io.StringIO(printed), sep="\t", dtype=str, keep_default_na=False)
    assert found.to_dict() == table.to_dict()


def test_a_paper_that_cannot_be_read_stops_the_audit_only_if_it_is_alone(tmp_path):
    (tmp_path / "broken.doc").write_text(TEXT)
    with pytest.raises(somabci.UserError, match=r"broken\.doc"):
        somabci.audit_paper(tmp_path)
    (tmp_path / "plain.txt").write_text("This paper prints no number that can be checked.")
    with pytest.warns(UserWarning, match=r"broken\.doc"):
        found = somabci.audit_paper(tmp_path)
    assert set(found["study"]) == {"plain"}
