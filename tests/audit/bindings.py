"""For a study's own tests: do the shipped claims find their values in its tables?"""

import shutil

from somabci.audit.paper import Paper
from somabci.audit.reproduction import OwnData
from tests.support import REPOSITORY


def unbound_claims(study, results_folder, scratch):
    """Why each bound claim finds no value, with stand-ins' tables passed off as the paper's."""
    tables = shutil.copytree(results_folder / "tables", scratch / "tables")
    for sidecar in tables.glob("*.json"):
        sidecar.write_text('{"data": "recorded"}')
    paper = Paper(REPOSITORY / "config" / "claims" / f"{study}.yaml")
    data = OwnData(dict.fromkeys(paper.claims.cohorts, ""), scratch)
    bound = [entry for entry in paper.entries.values() if entry.data and entry.data.column]
    outcomes = {entry.id: data.judge(entry.printed, entry.data) for entry in bound}
    return {claim: found.reason for claim, found in outcomes.items() if not found.recomputed}
