import pytest
from hypothesis import given
from hypothesis import strategies as st

from somabci.analyses.two_class.scores.study import plan_table
from somabci.common.bands import band_name
from somabci.common.errors import UserError
from somabci.study.scores.reader import read_scores
from somabci.study.scores.table import ScoreOptions
from somabci.study.sources.scores import ScoresSource

MEANT = {"007": {"lower_alpha": 61.125, "beta": 70}, "7": {"lower_alpha": 100, "beta": 57}}
SIX = "Subject,Accuracy\nS1,62\nS2,70\nS3,74\nS4,82\nS5,86\nS6,94\n"
WIDE = "subject,lower_alpha,beta\n007,61.125,70\n7,100,57\n"


def read(folder, text, **options):
    (path := folder / "t.csv").write_text(text, encoding="utf-8")
    return read_scores(path, ScoresSource(kind="scores", path="t.csv", **options))


def by_subject(table):
    return {score.subject: score.by_band for score in table.scores}


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        "Subject,Band,Accuracy\n007,Lower alpha,61.125\n7,BETA,57\n7,low α,100\n007,beta,70\n",
        "Results\n\nParticipant;Low α (8–10 Hz);13-26 Hz\n007;0,61125;0,7\n;;\n7;1;0,57\n",
        "id\tacc_lower_alpha\tbeta (%)\n007\t61,125\t70\n7\t100,000\t57\n",
        "subject,lower_alpha,beta\n007,61.125%,0.7\n7,100 %,0.57\n",
        "subject,age,lower_alpha,beta,beta_sd,best\n007,25,61.125,70,3,70\n7,31,100,57,4,100\n",
        "session,subject,lower_alpha,beta\n,007,61.125,70\n,7,100,57\n",
        WIDE + "Grand mean,80.6,63.5\nMean ± SD,80.6,63.5\n",
        "subject,session,lower_alpha,beta\n007,1,61.125,70\n007,mean,61,70\n7,1,100,57\n",
        WIDE + "Mean,80.6,63.5\nSD,27,9\n* from the lab's notes,,\n",
    ],
)
def test_layouts_and_spellings_give_the_same_scores(tmp_path, text):
    table = read(tmp_path, text)
    assert by_subject(table) == MEANT
    assert table.has_bands


@given(st.lists(st.integers(200, 10_000), min_size=1, max_size=5))
def test_fractions_equal_percentages(tmp_path_factory, hundredths):
    for unit in (100, 10_000):
        rows = "".join(f"{index},{value / unit}\n" for index, value in enumerate(hundredths))
        scores = read(tmp_path_factory.getbasetemp(), f"subject,accuracy\n{rows}").scores
        assert [score.by_band[None] for score in scores] == [value / 100 for value in hundredths]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE + "\n007,50,50\n", r"row 5: a duplicate of row 2 \(007\)"),
        ("subject,band,accuracy\n1,beta,60\n1,Beta,61\n", "row 3: a duplicate of row 2"),
        (WIDE + "8,101,50\n", "row 4: '101' under 'lower_alpha' is not between 0 and 100"),
        (WIDE + "8,50,-1\n", "row 4: '-1'"),
        (WIDE + "8,50,0.7\n", "row 4: the scale is ambiguous: '0.7'"),
        ("subject,accuracy\n1,0.7\n2,72\n3,0.8\n", "row 3: the scale is ambiguous: '72'"),
        ("subject,accuracy\n1,1.5\n", "row 2: the scale is ambiguous"),
        (WIDE + ",50,50\n", "row 4: no readable name under 'subject'"),
        (WIDE + "8,about 71,50\n", "row 4: 'about 71' under 'lower_alpha' is not a number"),
        ("subject,accuracy\n1,45 (75%)\n", "row 2: .* may be a count with its percentage"),
        ("subject,accuracy\n1,90/80\n", "row 2: '90/80' .* not between 0 and 100"),
        ("subject,correct,trials\n1,81,80\n", "row 2: '81' under 'correct' is no count of 80"),
        ("subject,correct,trials\n1,-4,80\n", "row 2: '-4' is no count"),
        ("subject,kappa\n1,0.5\n2,-170\n", "row 3: '-170' .* between -100 and 100"),
        ("subject,accuracy,trials\n1,70,44.5\n", "row 2: 44.5 trials"),
        ("subject,band,accuracy,trials\n1,a,70,44\n1,b,70,45\n", "row 3: n_trials is 45, but 44"),
        ("subject,band,accuracy\n1,beta,70\n1,,75\n", "row 3: .* no band"),
        ("subject,accuracy,data\n1,70,recorded\n2,70,simulated\n", "row 3: simulated"),
        ("subject,accuracy\n1,\n", "no accuracies below the header"),
        pytest.param(
            "id,band,acc\n" + "".join(f"1,b{n},70\n" for n in range(51)), "51 bands", id="bands"
        ),
        pytest.param(
            "id," + ",".join(f"{n}-{n + 1} Hz" for n in range(60)) + "\n1,70", "60 bands", id="wide"
        ),
        ("subject,sex\n1,F\n", "no accuracies among the columns subject, sex"),
        ("name,accuracy\n1,30\n", "no column 'subject'"),
    ],
)
def test_a_fault_is_named_with_its_row(tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path, text)


def test_options_settle_what_the_table_cannot(tmp_path):
    text = "subject,site,slow,age\n1,a,0.7,30\n2,a,70,31\n3,b,60,32\n"
    table = read(tmp_path, text, bands=["slow"], scale="percent", where={"site": "a"}, n_trials=40)
    assert by_subject(table) == {"1": {"slow": 0.7}, "2": {"slow": 70}}
    assert [score.n_trials for score in table.scores] == [40, 40]
    assert "t.csv: these columns are not used: age." in table.notes


def test_what_is_left_out_is_said(tmp_path):
    table = read(tmp_path, WIDE + "SD,,80\n9,n/a,n/a\nAverage,1,1\n")
    assert by_subject(table) == MEANT | {"SD": {"beta": 80}}
    said = " ".join(table.notes)
    assert "row 6 ('Average')" in said
    assert "subject SD, session 1) lacks lower_alpha" in said
    assert "subject 9, session 1) has no accuracy" in said


def test_empty_cells_among_arms_are_counted(tmp_path):
    table = read(tmp_path, "subject,SS,MI\n1,70,\n2,,65\n3,80,75\n")
    assert len(table.scores) == 4
    assert "t.csv: cells with no score are left out (2)." in table.notes


def test_a_band_with_other_edges_is_not_taken_for_the_default_one():
    assert band_name("Alpha 8-13 Hz") == "alpha"
    assert band_name("Alpha 8-12 Hz") == "Alpha 8-12 Hz"


def test_arms_keep_the_tables_order_unless_chosen(tmp_path):
    table = read(tmp_path, "arm,subject,accuracy\nSS,1,70\nMI,01,60\nss.,2,80\n")
    source = ScoresSource(kind="scores", path="t.csv")
    plan, sets = plan_table(table, source)
    assert [(entry.arm, len(entry.sessions)) for entry in plan.sets] == [("SS", 2), ("MI", 1)]
    assert "different people: 01 and 1" in sets["SS", "all"].notes[0]
    assert plan_table(table, source, ["MI", "SS"])[0].arms == ["MI", "SS"]


@pytest.mark.parametrize(
    "summary",
    [
        *("Std. Dev.,11.6", "S.D.,11.6", "Minimum,62", "Ave.,78", "Mean accuracy,78", "All,78"),
        *("95% CI,70.2-90.6", "Mean (n = 6),78 ± 11.6", "Max,94", "SEM,4.7", "N,6", "75%,87.5"),
        *("Gemiddelde,78.0", ",78.0", "Mean,78\nSD,12"),
    ],
)
def test_a_summary_is_known_by_its_name_or_its_value(tmp_path, summary):
    table = read(tmp_path, f"{SIX}{summary}\n")
    assert list(by_subject(table)) == ["S1", "S2", "S3", "S4", "S5", "S6"]
    assert "row 8" in table.notes[0]


@pytest.mark.parametrize(
    "person", ["Max,71", "SD,61.2", "Mean 2,78", "pilot,94.0", "pilot,78", "SE,78"]
)
def test_a_person_with_such_a_name_stays(tmp_path, person):
    assert len(read(tmp_path, f"{SIX}{person}\n").scores) == 7


@pytest.mark.parametrize(
    ("text", "options", "n_people", "said"),
    [
        ("dataset,subject,acc\na,1,70\nb,1,80\n", {}, 2, "number its own people"),
        ("dataset,id,acc\na,1,70\nb,1,80\n", {"columns": {"person": "id"}}, 1, "person = id"),
        ("dataset,id,acc\na,P07,70\nb,P07,80\n", {}, 1, "several sets is taken as one person"),
        ("set,subject,acc\na,1,70\nb,1,80\n", {}, 1, "several sets is taken as one person"),
        ("arm,subject,acc\na,1,70\nb,1,80\n", {}, 1, "several arms is taken as one person"),
        ("arm,id,acc\na,1,70\nb,1,80\n", {"columns": {"person": "arm,id"}}, 2, "= arm, id"),
        ("arm,subject,acc\na,1,70\nb,1.0,80\n", {}, 1, "1.0 is read as 1"),
        ("subject,acc\n1.1,70\n1.10,80\n", {}, 2, "subject = subject"),
    ],
)
def test_who_is_who_is_settled_and_said(tmp_path, text, options, n_people, said):
    table = read(tmp_path, text, **options)
    assert len({score.person or score.subject for score in table.scores}) == n_people
    assert said in " ".join(table.readings + table.notes)


def test_files_join_unless_they_repeat_a_session_or_mix_metrics(tmp_path):
    texts = {"a": "id,acc\n1,70", "b": "id,acc\n2,0.8", "c": "id,acc\n1,60", "d": "id,auc\n3,90"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)

    def joined(names):
        return read_scores([tmp_path / name for name in names], ScoreOptions())

    assert by_subject(joined("ab")) == {"1": {None: 70}, "2": {None: 80}}
    with pytest.raises(UserError, match=r"c, row 2: a duplicate of .*a, row 2"):
        joined("ac")
    with pytest.raises(UserError, match=r"d: holds auc, but .*a holds accuracy"):
        joined("ad")
