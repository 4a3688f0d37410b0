import io
import logging

from somabci.pipeline.failures import failure_text
from somabci.pipeline.snakemake_internals import RunFilter
from somabci.pipeline.terminal import ProgressBar


class Terminal(io.StringIO):
    def isatty(self):
        return True


def record(message=None, level=logging.INFO, **extra):
    return logging.makeLogRecord({"msg": message, "levelno": level, **extra})


def run_bar(stream, total, seconds_per_job):
    times = iter(range(0, 10**6, seconds_per_job))
    bar = ProgressBar(stream, clock=lambda: next(times))
    for done in range(1, total + 1):
        bar.show(done, total)
    return stream.getvalue()


def test_a_terminal_gets_one_line_with_the_time_left():
    text = run_bar(Terminal(), 100, 2)
    assert text.count("\n") == 1
    assert "25 of 100 jobs (25 %), about 2:30 left\r" in text
    assert text.endswith("100 of 100 jobs (100 %), in 3:20\n")


def test_a_file_gets_a_line_per_minute():
    assert [line.split()[0] for line in run_bar(io.StringIO(), 100, 2).splitlines()] == [
        *("30", "60", "90", "100")
    ]


def test_quiet_hides_a_runs_routine_but_no_answer_warning_or_unexplained_error():
    lines = RunFilter(True, lambda: None, io.StringIO())
    assert lines.filter(record("Report created: report.html."))
    assert not lines.filter(record("Workflow has started!", event="workflow_started"))
    assert not lines.filter(record("Building DAG of jobs..."))
    assert lines.filter(record("Clock skew", logging.WARNING))
    assert lines.filter(record("Error in rule decode", logging.ERROR, event="job_error"))


def test_snakemakes_own_failure_on_a_full_disk_is_called_that():
    stream = io.StringIO()
    said = "Error recording metadata ([Errno 28] No space left on device). Please ensure write"
    assert not RunFilter(False, lambda: None, stream).filter(record(said, logging.ERROR))
    assert "the disk is full" in stream.getvalue()


def test_each_error_is_said_once_and_a_traceback_stays_in_its_log(work):
    fault = 'Traceback:\n  File "a.py", line {}, in run\n    1 / 0\nZeroDivisionError: by zero\n'
    texts = ["Done: x\n", "Error: a.edf: bad.\n", "Error: a.edf: bad.\n", *map(fault.format, "12")]
    logs = [str(work.write(f"{number}.log", text)) for number, text in enumerate(texts)]
    assert failure_text([*logs, "absent.log"]).splitlines() == [
        "Error: a.edf: bad.",
        "Error: ZeroDivisionError: by zero",
        f"That is a fault in somabci. Please report it, with the file {logs[3]}.",
    ]
