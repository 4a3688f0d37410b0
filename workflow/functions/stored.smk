# Snakemake trusts any output that is newer than its inputs. We compare its checksums first.

from functools import cache

from somabci.pipeline.stored_files import StoredFiles
from somabci.study.sessions import DOWNLOADS

STORED_FILES = StoredFiles()


@cache
def must_be_made_again(outputs):
    is_damaged = or_exit(STORED_FILES.must_be_made_again, map(Path, outputs), start_writing())
    results = [own for own in outputs if Path(own).exists() and DOWNLOADS not in Path(own).parents]
    return is_damaged or any(map(RUN.has_lost_params_of, results))


@cache
def start_writing():
    """Whether this run may write. If so, save what only a study.json knows before that goes."""
    if not RUN.runs_jobs:
        return False
    or_exit(PLANNER.used.restore)
    return True
