"""`python -m somabci.steps LOG STEP ARGUMENT…`: how the workflow's rules call a step."""

import gc
import importlib
import os
import sys
import traceback
from pathlib import Path

from somabci.errors import UserError


def main(log: str, step: str, *arguments: str) -> int:
    # Jobs run side by side, and one thread makes sums independent of the number of cores.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # Imports make many objects and no garbage; looking for it costs a tenth of a session job.
    gc.set_threshold(200_000)
    problem = ""
    try:
        importlib.import_module(f"somabci.steps.{step}").run(*arguments)
    except UserError as error:
        problem = f"Error: {error}\n"
    except Exception:
        problem = traceback.format_exc()
    sys.stderr.write(problem)
    Path(log).write_text(problem or "Done.\n", encoding="utf-8")
    gc.freeze()  # nor at exit
    return 1 if problem else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
