# A page for each person. These jobs run only where `report: {people: true}` asks for them.


rule session_details:
    """CSP patterns, spectra, and the channels and trials left out, of one session."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_details.json",
    log:
        f"{SESSION_LOG}_details.log",
    conda:
        CONDA
    params:
        code=session_code("analyses.cued.details:run_details"),
        job=analysis_job("decoding"),
    shell:
        step("{params.job:q}")


rule people:
    """Each person's page, and the list of them."""
    input:
        PLAN,
        people_inputs,
    output:
        "results/{study}/people/index.html",
    log:
        "logs/{study}/people.log",
    conda:
        CONDA
    params:
        code=study_code("pipeline.steps.pages:write_people", calls=chapters_of_people),
    shell:
        step()
