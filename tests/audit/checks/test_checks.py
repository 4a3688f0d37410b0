import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.power import TTestPower

from somabci.audit.checks.arguments import Checks
from somabci.audit.checks.calculation import Working
from somabci.audit.checks.registry import function_of
from somabci.audit.paper import Paper
from somabci.audit.printed import Printed, Quantity
from somabci.audit.published import headlines_of
from somabci.audit.verdicts import audit, judge
from somabci.common.errors import UserError

TABLE = {
    "says": "t",
    "at": "Table 1",
    "columns": {"a": {"says": "a"}, "b": {"says": "b"}, "gaps": {"says": "c"}},
    "rows": {"one": ["1", "3", None], "two": ["2", "5", "1"], "three": ["6", "7", "1"]},
}


@pytest.fixture
def paper(tmp_path):
    def make(claim, **sections):
        others = {"n": {"printed": "20"}, "m": {"printed": "5.0 ± 1.2"}, "words": {}}
        claims = {name: {"says": "s", "at": "here"} | keys for name, keys in others.items()}
        claims["it"] = {"says": "s", "at": "here"} | yaml.load(f"{{{claim}}}", yaml.BaseLoader)
        content = {"claims": claims, "tables": {"t": TABLE}} | sections
        (tmp_path / "paper.yaml").write_text(yaml.safe_dump(content))
        return Paper(tmp_path / "paper.yaml")

    return make


def finding(paper, claim="it"):
    return next(found for found in audit(paper) if found.claim == claim)


def test_every_check_has_its_function():
    assert len({function_of(name) for name in Checks.model_fields}) == len(Checks.model_fields)


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("printed: 21, same: n", "inconsistent"),
        ("printed: 20.3, same: n", "consistent"),
        ("printed: 5.1, same: m", "inconsistent"),
        ("printed: 5.04, same: m", "consistent"),
        ("printed: ~20, sum: [n, 4]", "consistent"),
        ("printed: 20, sum: [n, 4]", "inconsistent"),
        ("printed: 9, sum: t.a", "consistent"),
        ("printed: 12.5 %, share: {count: 1, of: 8}", "consistent"),
        ("printed: 12, share: {count: 1, of: 8}", "consistent"),
        ("printed: 13, share: {count: 1, of: 8}", "consistent"),
        ("printed: 105.0, share: {of: n}", "inconsistent"),
        ("printed: 33.3, share: {of: 5000}", "needs-data"),
        ("printed: 5.19, grim: 28", "inconsistent"),
        ("printed: 5.18, grim: 28", "consistent"),
        ("printed: −15, difference: [5, n]", "consistent"),
        ("printed: 20, between: [0, n]", "needs-data"),
        ("printed: 21, between: [0, n]", "inconsistent"),
        ("printed: ≥20, sum: n", "consistent"),
        ("printed: '>20', sum: n", "inconsistent"),
        ("printed: 5e-2, ratio: [1, n]", "consistent"),
        ("printed: 7, same: n, between: [0, 10]", "inconsistent"),
    ],
)
def test_verdicts(paper, claim, verdict):
    assert finding(paper(claim)).verdict == verdict


def test_a_printed_sd_is_checked_with_its_mean(paper):
    assert finding(paper("printed: 5.0 +/- 1.4, same: m"), "it.sd").verdict == "inconsistent"
    assert finding(paper("printed: 3.0 ± 2.6, mean: t.a"), "it.sd").verdict == "consistent"


_X, _Y = np.random.default_rng(0).normal(size=(2, 12))
_R = stats.pearsonr(_X, _Y)


@pytest.mark.parametrize(
    ("check", "expected"),
    [
        (f"p_value: {{test: r, statistic: {_R.statistic:.9f}, df: 10}}", _R.pvalue),
        # Critical values from printed tables.
        ("p_value: {test: t, statistic: -2.228139, df: 10}", 0.05),
        ("p_value: {test: t, statistic: 2.228139, df: 10, sides: 1}", 0.025),
        ("p_value: {test: z, statistic: 2.575829}", 0.01),
        ("p_value: {test: chi2, statistic: 5.991465, df: 2}", 0.05),
        ("p_value: {test: F, statistic: 3.708265, df: [3, 10]}", 0.05),
        ("fisher: {counts: [3, 1], n: [4, 4]}", 34 / 70),
        ("power: [0.6, n]", TTestPower().power(0.6, 20, 0.05)),
        ("chance: {trials: 45, classes: 3, p: 0.05}", stats.binom.ppf(0.975, 45, 1 / 3) / 0.45),
        ("itr: {accuracy: 100, choices: 8, seconds: [2, 3]}", 30),
        ("itr: {accuracy: 10, choices: 8, seconds: 6}", 0),
        ("cohen_d: [t.a, t.b]", 2),
    ],
)
def test_values(paper, check, expected):
    found = finding(paper(f"printed: {expected:.5f}, {check}"))
    assert (found.verdict, found.recomputed) == ("consistent", f"{expected:.5f}")


@pytest.mark.parametrize(
    ("printed", "t", "turned"),
    [("0.04", 1.5, True), ("'>0.05'", 3, True), ("0.20", 1.9, False), ("<0.001", 3, False)],
)
def test_a_changed_decision_is_marked(paper, printed, t, turned):
    found = finding(paper(f"printed: {printed}, p_value: {{test: t, statistic: {t}, df: n}}"))
    assert found.verdict == "inconsistent"
    assert ("changes the decision" in found.reason) == turned


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers(0, 500), st.integers(1, 500), st.integers(0, 4), st.sampled_from([-2, 2]))
def test_a_rounded_share_holds_and_one_two_units_off_does_not(count, n, decimals, slip):
    value = 100 * count / n
    working = Working(Quantity.exact(value), "")
    assert judge(Printed.parse(f"{value:.{decimals}f}"), working).verdict == "consistent"
    slipped = f"{value + slip * 10.0**-decimals:.{decimals}f}"
    assert judge(Printed.parse(slipped), working).verdict == "inconsistent"


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("printed: 1, same: word", "Did you mean 'words'"),
        ("printed: 1, same: words", "prints no value"),
        ("printed: 1, same: \"__import__('os').getpid()\"", "neither a number nor an id"),
        ("printed: '26,26'", "must be a number as printed"),
        ("printed: nan", "must be a number as printed"),
        ("same: n", "add 'printed'"),
        ("printed: 1, shares: {of: n}", "Did you mean 'share'"),
        ("printed: 1, share: {of: 0}", "give a whole number"),
        ("printed: 1, share: {of: 2.5}", "give a whole number"),
        ("printed: 1, share: {count: it.count, of: n}", "depends on itself"),
        ("printed: <1, grim: n", "behind a limit"),
        ("printed: 1, ratio: [n, 0]", "which is zero"),
        ("printed: 1, product: [1e99, 1e99, 1e99, 1e99]", "gives no number"),
        ("printed: 1, mean: t.gaps", "t.one.gaps holds no number"),
        ("printed: 1, mean: n", "is no column"),
        ("printed: 1, within_groups: t", "is no distribution"),
        ("printed: 1, wilcoxon: [t.a, t.a]", "do not vary"),
        ("printed: 1, p_value: {test: F, statistic: 2, df: 3}", "takes 2 'df'"),
        ("printed: 1, p_value: {test: t, statistic: 2, df: 0}", "gives no number"),
        ("printed: 1, p_value: {test: r, statistic: 1.2, df: 9}", "from −1 to 1"),
        ("printed: 1, fisher: {counts: [5, 1], n: [4, 4]}", "above its n"),
        ("printed: 1, itr: {accuracy: 120, choices: 2, seconds: 1}", "from 0 to 100"),
        ("printed: 1, p_value: {test: F, statistic: -2, df: [1, 9]}", "0 or more"),
        ("printed: 1, p_value: {test: z, statistic: 2, correction: holms}", "'holm'"),
        ("printed: 1, pearson: [t.a, n]", "is no column"),
        ("printed: 1, readings: [{says: s, sum: n}]", "no first one"),
        ("printed: 1, sum: n, readings: [{says: s}]", "needs a check"),
        ("printed: 1, data: {table: t, column: c, requires: n}", "no claim with 'data'"),
        ("printed: 1, chance: {trials: 1e12, classes: 2}", "give a whole number"),
    ],
)
def test_a_fault_names_the_file_and_the_cause(paper, claim, message):
    with pytest.raises(UserError, match=rf"paper\.yaml: .*{message}"):
        audit(paper(claim))


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"version": 2}, "version"),
        ({"derived": {"n": {"sum": "1"}}}, "'n' is used in two sections"),
        ({"derived": {"x": {"sum": "y"}, "y": {"sum": "x"}}}, "depends on itself"),
        ({"derived": {"unused": {"sum": "nowhere"}}}, "neither a number nor an id"),
        ({"tables": {"t": TABLE | {"rows": {"r": ["1"]}}}}, "1 cells for 3 columns"),
        ({"tables": {"t": TABLE | {"rows": {"r": ["1", "x", "2"]}}}}, "t.r.b: 'x'"),
        ({"headlines": {"A": {"accuracy": "mm", "people": "n", "choices": 2}}}, "headlines.A"),
    ],
)
def test_a_fault_in_another_section(paper, sections, message):
    with pytest.raises(UserError, match=message):
        audit(faulty := paper("printed: 1", **sections))
        headlines_of(faulty)
