from somabci.analyses.two_class.grid import contents
from somabci.analyses.two_class.next_session.contents import planned_pairs

CHOICES = "analyses.two_class.choices"


def decoder_job(wildcards):
    return or_exit(contents.decoder_job, Path(), plan(wildcards.study))


@cache
def sessions_before(study):
    return {
        (entry.cohort, entry.contrast, later.stem): str(earlier.stored)
        for entry, earlier, later in planned_pairs(plan(study))
    }


def session_before(wildcards):
    later = (wildcards.cohort, wildcards.contrast, SESSION.format(**wildcards))
    return sessions_before(wildcards.study)[later]


def tested_sessions(wildcards):
    own = plan(wildcards.study)
    return [
        f"results/{wildcards.study}/{entry.session_file(later, suffix)}"
        for entry, _, later in planned_pairs(own)
        for suffix in contents.next_session_suffixes(own)
    ]
