"""`python -m somabci.steps LOG STEP ARGUMENT…`: how the workflow's rules call a step."""

import gc
import importlib
import os
import resource
import sys
import time
import traceback
from pathlib import Path

from somabci.common.errors import EXPLAINED_FAILURE, UserError
from somabci.running.locks import lock_job


def main(log: str, step: str, *arguments: str) -> int:
    # Jobs run side by side, and one thread makes sums independent of the number of cores.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # Imports make many objects and no garbage; looking for it costs a tenth of a session job.
    gc.set_threshold(200_000)
    lock_job()
    problem, status = "", 0
    try:
        module = importlib.import_module(f"somabci.steps.{step}")
        start_up = time.process_time()
        module.run(*arguments)
    except UserError as error:
        problem, status = f"Error: {error}\n", EXPLAINED_FAILURE
    except Exception:
        problem, status = traceback.format_exc(), 1
    sys.stderr.write(problem)
    Path(log).write_text(problem or _cost(step, start_up), encoding="utf-8")
    return status


def _cost(step: str, start_up: float) -> str:
    """What a cluster's resources and the benchmarks are read from."""
    bytes_a_unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_a_unit / 1e6
    return (
        f"Done: {step}, {time.process_time():.2f} CPU-s, {start_up:.2f} to start, {peak:.0f} MB\n"
    )


if __name__ == "__main__":
    status = main(*sys.argv[1:])
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # every file is closed, and taking Python apart would only cost time
