# Training on one session and testing on the next, where a two-class study asks for it.

from somabci.analyses.two_class.choices.session_pairs import planned_pairs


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
        for suffix in choice_contents.next_session_suffixes(own)
    ]


rule next_session:
    """Train on the session before, and test on this one."""
    input:
        session_before,
        session_folder,
    output:
        f"{SESSION_RESULT}_next-session.json",
    log:
        f"{SESSION_LOG}_next-session.log",
    conda:
        CONDA
    params:
        job=analysis_job("decoding"),
        decoders=decoder_job,
        code=session_code(f"{CHOICES}.next_session"),
        step=code("analyse_session_pair"),
    shell:
        step(
            f"analyse_session_pair somabci.{CHOICES}.next_session {{input:q}} {{output:q}} "
            "{params.job:q} {params.decoders:q}"
        )


rule next_session_tables:
    """Gather the tests on the next session."""
    input:
        PLAN,
        tested_sessions,
    output:
        tables(*choice_contents.NEXT_SESSION_TABLES),
    log:
        "logs/{study}/next_session_tables.log",
    conda:
        CONDA
    params:
        code=study_code(f"{CHOICES}.next_session_tables"),
    shell:
        study_step(f"{CHOICES}.next_session_tables")
