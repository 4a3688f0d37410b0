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


def test_snakemakes_own_failure_on_a_full_disk_is_called_that():
    stream = io.StringIO()
    said = "Error recording metadata ([Errno 28] No space left on device). Please ensure write"
    assert not Progress(stream).filter(record(said))
    assert "the disk is full" in stream.getvalue()
