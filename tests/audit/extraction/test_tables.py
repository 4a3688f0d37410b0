"""Tables with a mean or an SD. The summaries are NumPy's."""

import numpy as np
import pytest

from tests.audit.extraction.typeset import FILLER, FORMATS, findings_in, findings_of, verdicts

SCORES = np.random.default_rng(2).uniform(55, 99, (8, 3))
MEANS, SDS = SCORES.mean(axis=0), SCORES.std(axis=0, ddof=1)
CAPTION = "Table 2. Accuracy of each subject."


def cells(values):
    return [f"{value:.1f}" for value in values]


def body(label="S{}"):
    rows = [[label.format(n), *cells(row)] for n, row in enumerate(SCORES, 1)]
    return [["Subject", "CSP", "MDM", "Net"], *rows]


def beside(means, spreads, layout):
    return [layout.format(*pair) for pair in zip(cells(means), cells(spreads), strict=True)]


LAYOUTS = {
    "two rows": lambda means: [*body(), ["Mean", *cells(means)], ["S.D.", *cells(SDS)]],
    "plus-minus": lambda means: [*body("{}"), ["AVG ± STD", *beside(means, SDS, "{} ± {}")]],
    "standard error": lambda means: [
        *body("Sub {}"),
        ["Median", "1.0", "2.0", "3.0"],
        ["Mean (SEM)", *beside(means, SDS / 8**0.5, "{} ({})")],
    ],
    "unnamed spread": lambda means: [*body(), ["Average", *beside(means, SDS / 8**0.5, "{}±{}")]],
    "subjects as columns": lambda means: [
        list(row) for row in zip(*body(), ["Mean", *cells(means)], ["SD", *cells(SDS)], strict=True)
    ],
}


@pytest.mark.parametrize("kind", [kind for kind in FORMATS if kind != "docx in two columns"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_slip_in_one_mean_is_found_and_the_rest_hold(layout, kind):
    table = LAYOUTS[layout](MEANS + np.array([0, 0.9, 0]))
    found = findings_of([FILLER * 3, CAPTION, table, FILLER * 3], kind)
    assert verdicts(found) == ["consistent"] * 2 + ["inconsistent"] + ["consistent"] * 3
    assert found[2].location.startswith("Table 2, ")
    assert found[2].printed in found[2].quote


@pytest.mark.parametrize("kind", ["pdf", "docx", "html"])
def test_columns_of_text_and_empty_cells(kind):
    table = [[row[0], "f", str(20 + n), *row[1:]] for n, row in enumerate(body())]
    table[0][1:3], table[3][3] = ["Sex", "Age"], "–"
    means = [np.delete(SCORES[:, 0], 2).mean(), *MEANS[1:]]
    found = findings_of([CAPTION, [*table, ["Mean", "", "", *cells(means)]]], kind)
    assert [(one.says, one.verdict) for one in found] == [
        (f"Mean of “{name}”", "consistent") for name in ("CSP", "MDM", "Net")
    ]


def test_each_group_has_its_own_mean():
    rows = body()
    table = [*rows[:5], ["Mean", *cells(SCORES[:4].mean(axis=0))], *rows[5:]]
    table.append(["Mean", *cells(SCORES[4:].mean(axis=0))])
    assert verdicts(findings_of([table], "html")) == ["consistent"] * 6


@pytest.mark.parametrize("kind", ["pdf", "html", "text"])
@pytest.mark.parametrize(
    "blocks",
    [
        [[body()[0], *body()[4:], ["Mean", *cells(MEANS)]]],
        [[["Age", "Patients", "Controls"], ["Mean (SD)", "54.0 (3.1)", "52.0 (4.0)"]]],
        [[*body(), ["Mean", "11.0", "12.0", "13.0"]]],
    ],
    ids=["its first rows are elsewhere", "a mean of nothing above", "a mean of other values"],
)
def test_a_mean_of_other_rows_is_listed_and_accuses_no_one(blocks, kind):
    (finding,) = findings_of(blocks, kind)
    assert verdicts([finding]) == ["unchecked"]
    assert "Mean" in finding.quote


def test_a_mean_that_the_caption_calls_weighted_is_not_accused():
    table = [*body(), ["Mean", *cells(MEANS + np.array([0, 0.9, 0]))]]
    found = findings_of(["Table 1. Means are weighted by trials.", table], "html")
    assert verdicts(found) == ["consistent", "consistent", "unchecked"]


def test_cells_that_span_rows_keep_the_columns_in_place():
    rows = "".join(
        f"<tr>{'<td rowspan=8>Patients' * (n == 0)}<td>S{n + 1}<td>{score:.1f}"
        for n, score in enumerate(SCORES[:, 0])
    )
    page = f"<table><tr><th><th><th>CSP{rows}<tr><td colspan=2>Mean<td>{MEANS[0]:.1f}</table>"
    assert verdicts(findings_in(page, ".html")) == ["consistent"]


@pytest.mark.parametrize("kind", ["pdf", "docx", "jats", "text"])
def test_tests_in_the_columns_of_a_table(kind):
    rows = [["Alpha", "2.20", "28", ".036"], ["Beta", "5.00", "28", "<.001"]]
    table = [["Band", "t", "df", "p"], *rows, ["Gamma", "0.50", "28", ".06"]]
    if kind == "jats":
        table[2][3] = "&lt;.001"
    assert verdicts(findings_of([table], kind)) == ["consistent", "consistent", "inconsistent"]
