"""Windows and macOS, as far as another system can imitate them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from somabci.cli.run import run
from somabci.common.errors import UserError
from tests.support import planted_run, tiny_cohort, write_fif

EVERYTHING = """
import sys
import somabci
from somabci.cli.app import main

for line in (
    "--help",
    "stats --help",
    "init work",
    "inspect 运行_raw.fif --plot traces.png",
    "decode 运行_raw.fif --events left=left,right=right",
    "stats 表.csv --out out",
    "stats 表.csv --out out --tables-only",
    "audit 论文.txt --out page --save-claims claims.yaml",
    "audit claims.yaml --all",
):
    sys.argv[1:] = line.split()
    try:
        main()
    except SystemExit as end:
        assert not end.code, (line, end.code)
for name in somabci.__all__:
    getattr(somabci, name)
print("epochs", len(somabci.load_epochs("tiny", "a")))
print("channels", len(somabci.read_raw("运行_raw.fif").ch_names))
print("verdict", somabci.audit_paper("论文.txt")["verdict"][0])
table = somabci.load_results("out").table("sessions")[["subject", "arm", "accuracy"]]
print("arms", *somabci.analyse_scores(table).table("summary")["arm"].unique())
"""
SLOW_PAPER = """
from pathlib import Path
from somabci.audit.extraction.formats import readers

readers.MAX_SECONDS = 0.001
readers.read_paper(Path("论文.txt"))
"""
GROWING_ON_MACOS = """
import resource, sys, time, types
from somabci.audit.extraction.formats import readers

def refuse(*_):
    raise ValueError("current limit exceeds maximum limit")

sys.platform, resource.setrlimit = "darwin", refuse
usage = types.SimpleNamespace(ru_maxrss=10**8)
resource.getrusage = lambda _: usage
readers._limit_this_process(60)
time.sleep(0.2)
print("within", flush=True)
usage.ru_maxrss += readers.MAX_MEMORY
time.sleep(20)
print("beyond")
"""


def python(code, folder, **variables):
    command = [sys.executable, "-c", code]
    options = {"capture_output": True, "encoding": "cp1252", "errors": "replace"}
    return subprocess.run(command, cwd=folder, env=os.environ | variables, **options)


def like_windows(code, folder):
    paths = [str(Path(__file__).with_name("like_windows")), os.environ.get("PYTHONPATH", "")]
    variables = {"PYTHONIOENCODING": "cp1252", "PYTHONWARNDEFAULTENCODING": "1"}
    return python(code, folder, PYTHONPATH=os.pathsep.join(filter(None, paths)), **variables)


def test_the_commands_and_the_interface_need_nothing_of_posix(work):
    write_fif(work.root / "运行_raw.fif", planted_run(n_trials=20))
    rows = [f"{n},{arm},{60 + n * len(arm)}\n" for n in range(1, 5) for arm in ("α", "rest")]
    work.write("表.csv", "subject,arm,accuracy\n" + "".join(rows))
    work.write("论文.txt", "The α power differed, t(20) = −1.10, p = 0.001.")
    work.cohort("tiny", tiny_cohort(["a"]))
    done = like_windows(EVERYTHING, work.root)
    assert done.returncode == 0, done.stderr[-3000:]
    expected = ["epochs 24", "channels 8", "verdict inconsistent", r"arms \u03b1 rest"]
    assert done.stdout.splitlines()[-4:] == expected
    assert "20 trials: " in done.stdout


@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("import resource", "ModuleNotFoundError"),
        ("import os; held = open('a', 'wb'); os.replace('a', 'b')", "PermissionError"),
        ("__name__ = 'somabci.x'; open('a', 'w')", "EncodingWarning"),
    ],
)
def test_the_imitation_of_windows_refuses(tmp_path, code, error):
    assert error in like_windows(code, tmp_path).stderr


def test_without_limits_of_the_system_a_slow_paper_is_stopped(work):
    work.write("论文.txt", "Some text.")
    assert "reading stopped. The file" in like_windows(SLOW_PAPER, work.root).stderr


def test_on_macos_a_paper_is_stopped_at_the_limit_of_memory(tmp_path):
    done = python(GROWING_ON_MACOS, tmp_path)
    assert (done.returncode, done.stdout) == (1, "within\n"), done.stderr


def test_on_windows_run_says_to_use_wsl(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(UserError, match=r"^[^.]* WSL [^.]*\.$"):
        run()
