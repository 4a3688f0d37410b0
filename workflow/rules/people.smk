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
        job=analysis_job("decoding"),
        code=session_code("analyses.cued.details"),
    shell:
        session_step("analyses.cued.details")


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
        code=people_code,
    shell:
        step("write_people results/{wildcards.study}")
