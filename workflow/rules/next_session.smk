# Training on one session and testing on the next, where a two-class study asks for it.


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
