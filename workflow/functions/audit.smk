from somabci.audit.claims_files import claims_in, claims_of_study
from somabci.common.storage import read_stored, sha256
from somabci.pipeline.stored_files import are_tables_whole


def claims_file(wildcards):
    return str(claims_of_study(Path(), wildcards.study))


def audited_tables(wildcards):
    """Any table may be bound to a claim; stand-ins' tables never are."""
    study = plan(wildcards.study)
    names = [name for section in sections_of(study) for name in section.tables if name != "audit"]
    return [] if study.data == "simulated" else tables(*names, study=wildcards.study)


def papers_with_data(wildcards):
    """Papers with results on real data, from this run or an earlier one."""
    return [name for name in claims_in(Path()) if has_real_audit(name)]


@cache
def has_real_audit(study):
    if study in SETTINGS.studies:
        return plan(study).data != "simulated"
    table, sidecar = map(Path, tables("audit", study=study))
    if not (table.is_file() and sidecar.is_file() and are_tables_whole(Path("results", study))):
        return False
    return or_exit(read_stored, sidecar)["data"] != "simulated"


def audits_of_this_run(wildcards):
    asked = [name for name in papers_with_data(wildcards) if name in SETTINGS.studies]
    return [path for name in asked for path in tables("audit", study=name)]


def earlier_audits(wildcards):
    """Checksums and not inputs, or the page would rerun studies that were not asked for."""
    others = [name for name in papers_with_data(wildcards) if name not in SETTINGS.studies]
    return [sha256(Path(tables("audit", study=name)[0])) for name in others]
