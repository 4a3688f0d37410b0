import io
import logging

from somabci.pipeline.progress import Progress


def record(message=None, **extra):
    return logging.makeLogRecord({"msg": message, **extra})


def test_a_long_run_gives_twenty_lines_and_lets_errors_through():
    stream = io.StringIO()
    progress = Progress(stream)
    for done in range(1, 501):
        assert not progress.filter(record(event="job_info"))
        assert not progress.filter(record(event="progress", done=done, total=500))
    lines = stream.getvalue().splitlines()
    assert len(lines) == 20
    assert lines[-1].startswith("500 of 500 jobs (100 %)")
    assert progress.filter(record("Error in rule decode", event="job_error"))
