# Other decoders, the grid of analyses and the further checks, where a two-class study asks for them.


include: "../functions/two_class_choices.smk"


rule decoders:
    """Other decoders on one session, on the folds of CSP-LDA."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_decoders.json",
    log:
        f"{SESSION_LOG}_decoders.log",
    conda:
        CONDA
    params:
        code=session_code("analyses.two_class.decoders.session:run_decoders"),
        job=analysis_job("decoding"),
        decoders=decoders_of_study,
    shell:
        step("{params.job:q} {params.decoders:q}")


rule decoder_tables:
    """Gather the decoders' accuracies, and compare them over people."""
    input:
        PLAN,
        session_results("decoders.json"),
    output:
        tables(*DECODER_TABLES),
    log:
        "logs/{study}/decoder_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.decoders.report:write_tables"),
    shell:
        step()


rule sensitivity:
    """Every analysis of the grid on one session."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_sensitivity.json",
    log:
        f"{SESSION_LOG}_sensitivity.log",
    conda:
        CONDA
    params:
        code=session_code("analyses.two_class.grid.session:run_grid"),
        job=analysis_job("decoding"),
        grid=study_setting("sensitivity"),
    shell:
        step("{params.job:q} {params.grid:q}")


rule sensitivity_tables:
    """Gather the grid, and summarise it by analysis, by choice and by person."""
    input:
        PLAN,
        session_results("sensitivity.json"),
    output:
        tables(*GRID_TABLES),
    log:
        "logs/{study}/sensitivity_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.grid.tables:write_tables"),
    shell:
        step()


rule next_session:
    """Train on the session before, and test on this one."""
    input:
        folder_before,
        session_folder,
    output:
        f"{SESSION_RESULT}_next-session.json",
    log:
        f"{SESSION_LOG}_next-session.log",
    conda:
        CONDA
    params:
        code=pair_code("analyses.two_class.next_session.session:run_next_session"),
        job=analysis_job("decoding"),
        decoders=decoders_of_study,
    shell:
        step("{params.job:q} {params.decoders:q}")


rule next_session_tables:
    """Gather the tests on the next session."""
    input:
        PLAN,
        tested_sessions,
    output:
        tables(*NEXT_SESSION_TABLES),
    log:
        "logs/{study}/next_session_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.next_session.report:write_tables"),
    shell:
        step()


rule time_course:
    """Accuracy in each window of one session's trials."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_time-course.json",
    log:
        f"{SESSION_LOG}_time-course.log",
    conda:
        CONDA
    params:
        code=session_code("analyses.two_class.time_course.session:run_time_course"),
        job=analysis_job("in_decoder_band"),
    shell:
        step("{params.job:q}")


rule time_course_tables:
    """Gather the time courses, and test them over people."""
    input:
        PLAN,
        session_results("time-course.json"),
    output:
        tables(*TIME_COURSE_TABLES),
    log:
        "logs/{study}/time_course_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.time_course.report:write_tables"),
    shell:
        step()


rule learning_curve:
    """Accuracy on one session's last trials, by the number that train the decoder."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_learning-curve.json",
    log:
        f"{SESSION_LOG}_learning-curve.log",
    conda:
        CONDA
    params:
        code=session_code("analyses.two_class.learning_curve.session:run_learning_curve"),
        job=analysis_job("in_decoder_band"),
    shell:
        step("{params.job:q}")


rule learning_curve_tables:
    """Gather the learning curves, and find where they level."""
    input:
        PLAN,
        session_results("learning-curve.json"),
    output:
        tables(*LEARNING_CURVE_TABLES),
    log:
        "logs/{study}/learning_curve_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.learning_curve.report:write_tables"),
    shell:
        step()


rule covariances:
    """Store one session's trial covariances for the decoder across people."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_covariances.json",
    log:
        f"{SESSION_LOG}_covariances.log",
    conda:
        CONDA
    params:
        code=session_code("analyses.two_class.across_people.session:run_covariances"),
        job=analysis_job("in_decoder_band"),
    shell:
        step("{params.job:q}")


rule across_people_tables:
    """Test each person by a decoder that is trained on the others of the arm."""
    input:
        PLAN,
        session_results("covariances.json"),
    output:
        tables(*ACROSS_PEOPLE_TABLES),
    log:
        "logs/{study}/across_people_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.across_people.report:write_tables"),
    shell:
        step()
