"""Tables of every shape give the same scores, or a question that names the option."""

import re
import shlex

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from somabci.common.errors import UserError
from somabci.study.scores.reader import read_scores
from somabci.study.scores.table import Metric, ScoreOptions

MOABB = ",score,time,samples,subject,session,channels,n_sessions,dataset,pipeline\n"
MOABB += "0,0.75,0.1,96.0,1,0,22,1,A,csp\n1,0.6,0.1,96.0,1,0,22,1,A,mdm\n"
NEW_MOABB = "score,samples,samples_test,n_classes,subject,dataset,pipeline,paradigm,evaluation\n"
ONE_ARM = {(None, "P1"): 75, (None, "P2"): 60}
TWO_ARMS = {("CSP", "P1"): 75, ("CSP", "P2"): 60, ("MDM", "P1"): 80, ("MDM", "P2"): 55}


def read(folder, text, arms=(), **options):
    (path := folder / "t.csv").write_text(text, encoding="utf-8")
    return read_scores(path, ScoreOptions(**options), arms)


def best(table):
    return {(score.arm, score.subject): max(score.by_band.values()) for score in table.scores}


@pytest.mark.parametrize(
    "text",
    [
        "subject,accuracy\nP1,75 ± 3.1\nP2,60.0+/-4\n",
        "subject;accuracy\nP1;0,75 (0,03)\nP2;0,6*\n",
        "subject,accuracy\nP1,75% ± 3%\nP2,60 [55; 65]\n",
        "subject,accuracy\nP1,60/80\nP2,3/5\n",
        "subject,n_correct,total\nP1,60,80\nP2,48,80\n",
        "subject,Correct (%)\nP1,75\nP2,60\n",
        "Subj. No,Mean test acc.,Acc. SD\nP1,75,3\nP2,60,4\n",
        "subject,acc,ci,age,range\nP1,75,70-80,20-30,60-90\nP2,60,55-65,30-40,50-70\n",
        "subject,session,accuracy\nP1,all,75\nP2,1,60\n",
        "subject,session,accuracy\nP1,1,75\nP1,all,70\nP2,1,60\n",
        "subject,measure,accuracy\nP1,online,75\nP2,offline,60\n",
        ",accuracy\nP1,75\nP2,60\n",
        "subject,accuracy,kappa,score\nP1,75,0.5,12\nP2,60,0.2,14\n",
        "subject,accuracy,classifier\nP1,75,LDA\nP2,60,SVM\n",
        "subject,best_accuracy,mu,beta\nP1,75,75,70\nP2,60,55,60\n",
        "subject,Run 1,Run 2,Mean\nP1,70,80,75\nP2,60,,60\n",
        "subject,fold,accuracy\nP1,0,70\nP1,1,80\nP1,mean,75\nP2,0,60\n",
        "subject,run,correct,trials\nP1,1,10,20\nP1,2,50,60\nP2,1,12,20\n",
        "subject,Day 1,Day 2\nP1,70,75\nP2,55,60\n",
        "subject,metric,score\nP1,accuracy,75\nP1,kappa,0.5\nP2,Accuracy,60\n",
        "Subject,P1,P2,Avg\nAge,24,31,27.5\nAccuracy (%),75,60,67.5\n",
        "Band,P1,P2\nalpha,75,50\nbeta,70,60\n",
    ],
)
def test_layouts_of_one_arm(tmp_path, text):
    table = read(tmp_path, text)
    assert (best(table), table.metric) == (ONE_ARM, Metric())


@pytest.mark.parametrize(
    "text",
    [
        "subject,CSP,MDM,Mean\nP1,75,80,77.5\nP2,60,55,57.5\n",
        "Table 2\nMethod,P1,P2,Mean ± SD\nCSP,75,60,67.5 ± 10.6\nMDM,80,55,67.5 ± 17.7\n",
        ",P1,P2\nCSP,0.75,0.6\nMDM,0.8,0.55\nAverage,0.775,0.575\n",
        "Method;P1;P2;Mean\nCSP;75,0;60,0;67,5\nMDM;80,0;55,0;67,5\n",
        "Mean,P2,P1,Method\n67.5,60,75,CSP\n67.5,55,80,MDM\n",
        "arm,id,acc\ncsp.,P3,\nCSP,P1,75\nCSP,P2,60\nMDM,P1,80\nMDM,P2,55\n",
        "Subject,P1,P2\nCSP,75,60\nMDM,80,55\n",
        "task,id,model,acc\nMI,P1,CSP,75\nMI,P2,CSP,60\nMI,P1,MDM,80\nMI,P2,MDM,55\n",
    ],
)
def test_layouts_of_two_arms(tmp_path, text):
    assert best(read(tmp_path, text)) == TWO_ARMS


@settings(derandomize=True, max_examples=25, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(20, 1000), st.integers(20, 1000)), min_size=2, max_size=9))
def test_reshaping_by_pandas_changes_no_score(tmp_path_factory, tenths):
    people = pd.Index([f"S{n}" for n in range(len(tenths))], name="subject")
    wide = pd.DataFrame(tenths, people, pd.Index(["SS", "MI"], name="arm")) / 10
    with_summaries = pd.concat([wide, wide.describe()]).rename_axis("subject")
    for frame in (wide, wide.T, wide.stack().rename("accuracy"), with_summaries):
        assert (
            best(read(tmp_path_factory.getbasetemp(), frame.to_csv())) == wide.unstack().to_dict()
        )


@pytest.mark.parametrize(
    "text",
    [
        "subject,accuracy,gamma\nP1,0.75,0.1\nP2,0.6,0.5\n",
        "subject,acc,mu (%),beta (%)\nP1,75,31,20\nP2,60,45,30\n",
        "subject,test_acc,train_acc\nP1,75,99\nP2,60,98\n",
        "subject,Treffer\nP1,75\nP2,60\n",
        "name,accuracy\nP1,75\nP2,60\n",
    ],
)
def test_a_question_offers_an_option_that_works(tmp_path, text):
    with pytest.raises(UserError) as asked:
        read(tmp_path, text)
    role, header = shlex.split(re.search(r"--column (\S+?)[.,](\s|$)", str(asked.value))[1])[
        0
    ].split("=")
    assert best(read(tmp_path, text, columns={role: header})) == ONE_ARM


@pytest.mark.parametrize(
    ("text", "question", "options", "meant"),
    [
        (
            "id,Run 1,Run 2,score\nP1,70,80,88\nP2,55,65,91\n",
            "--column 'accuracy=Run 1,Run 2'",
            {"columns": {"accuracy": "Run 1,Run 2"}},
            ONE_ARM,
        ),
        (
            "id,rate,score\nP1,75,12\nP2,60,20\n",
            "averages 16.0 %",
            {"columns": {"accuracy": "rate"}},
            ONE_ARM,
        ),
        ("id,correct\nP1,60\nP2,48\n", "--n-trials", {"n_trials": 80}, ONE_ARM),
        ("id,old,new\n1,75,80\n", "arm=old,new", {"arms": ["new"]}, {("new", "1"): 80}),
        (
            "method,aa,al\nCSP,75,60\n",
            "subject=aa,al",
            {"columns": {"subject": ["aa", "al"]}},
            {("CSP", "aa"): 75, ("CSP", "al"): 60},
        ),
        (
            "task,id,model,acc\nA,1,x,75\nA,1,y,60\nB,1,x,80\n",
            "--column arm=task,model",
            {"columns": {"arm": "task,model"}},
            {("A x", "1"): 75, ("A y", "1"): 60, ("B x", "1"): 80},
        ),
        (
            "id,block,acc\nP1,test,75\nP1,training,99\nP2,test,60\n",
            "differ under block.*--where",
            {"where": {"block": "test"}},
            ONE_ARM,
        ),
        ("id,auc,kappa\nP1,0.9,0.75\nP2,0.8,0.6\n", "--metric", {"metric": "kappa"}, ONE_ARM),
        ("Kappa values\nid,alpha\nP1,0.75\nP2,0.6\n", "title", {"metric": "kappa"}, ONE_ARM),
        ("id,metric,score\nP1,f1,75\nP2,f1,60\n", "holds f1", {"metric": "auc"}, ONE_ARM),
    ],
)
def test_where_two_readings_are_possible_it_asks(tmp_path, text, question, options, meant):
    with pytest.raises(UserError, match=question):
        read(tmp_path, text)
    assert best(read(tmp_path, text, **options)) == meant


@pytest.mark.parametrize(
    ("text", "metric", "value"),
    [
        ("subject,Cohen's κ\n1,-0.25\n", "kappa", -25),
        ("subject,metric,score\n1,kappa,0.5\n", "kappa", 50),
        ("subject,ROC-AUC\n1,0.75\n", "auc", 75),
        ("subject,balanced_accuracy\n1,0.75\n", "balanced-accuracy", 75),
    ],
)
def test_the_table_names_its_metric(tmp_path, text, metric, value):
    table = read(tmp_path, text)
    assert (table.metric.name, *best(table).values()) == (metric, value)
    with pytest.raises(UserError, match="--metric"):
        read(tmp_path, text, metric="accuracy")


def test_moabbs_score_depends_on_the_classes(tmp_path):
    with pytest.raises(UserError, match="--metric auc, or --metric accuracy with --classes"):
        read(tmp_path, MOABB)
    assert read(tmp_path, MOABB, classes=2).metric == Metric("auc")
    table = read(tmp_path, MOABB, classes=4)
    assert table.metric == Metric("accuracy", 4)
    assert [(s.arm, s.set, s.n_trials) for s in table.scores] == [
        ("csp", "A", 96),
        ("mdm", "A", 96),
    ]


@pytest.mark.parametrize(("evaluation", "n_trials"), [("WithinSession", 500), ("CrossSubject", 90)])
def test_moabbs_newer_columns_give_classes_and_tested_trials(tmp_path, evaluation, n_trials):
    rows = f"0.5,500,90,3,1,A,csp,MI,{evaluation}\n,500,0,0,2,A,csp,MI,{evaluation}\n"
    table = read(tmp_path, NEW_MOABB + rows)
    assert table.metric == Metric("accuracy", 3)
    assert [(score.arm, score.n_trials) for score in table.scores] == [("csp", n_trials)]
