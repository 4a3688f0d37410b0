from somabci.analyses.two_class.across_people.contents import ACROSS_PEOPLE_TABLES
from somabci.analyses.two_class.decoders.contents import DECODER_TABLES, decoder_job
from somabci.analyses.two_class.grid.contents import GRID_TABLES
from somabci.analyses.two_class.learning_curve.contents import LEARNING_CURVE_TABLES
from somabci.analyses.two_class.next_session.contents import (
    NEXT_SESSION_TABLES,
    next_session_suffixes,
    planned_pairs,
)
from somabci.analyses.two_class.time_course.contents import TIME_COURSE_TABLES


def decoders_of_study(wildcards):
    return or_exit(decoder_job, Path(), plan(wildcards.study))


@cache
def sessions_before(study):
    return {
        (entry.cohort, entry.contrast, later.stem): earlier
        for entry, earlier, later in planned_pairs(plan(study))
    }


def session_before(wildcards):
    later = (wildcards.cohort, wildcards.contrast, SESSION.format(**wildcards))
    return sessions_before(wildcards.study)[later]


def folder_before(wildcards):
    return str(session_before(wildcards).stored)


def tested_sessions(wildcards):
    own = plan(wildcards.study)
    return [
        f"results/{wildcards.study}/{entry.session_file(later, suffix)}"
        for entry, _, later in planned_pairs(own)
        for suffix in next_session_suffixes(own)
    ]
