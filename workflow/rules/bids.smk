from somabci.study.sources.physionet import PHYSIONET_DOWNLOADS


rule download:
    """Fetch one run of PhysioNet's set, where no local copy is named."""
    output:
        # With `update`, a file that is already here and whole is kept.
        update(f"{PHYSIONET_DOWNLOADS}/S{{subject}}/S{{subject}}R{{number,[0-9]+}}.edf"),
    log:
        "logs/download/S{subject}R{number}.log",
    conda:
        CONDA
    params:
        code=unhashed_code("pipeline.steps.download:download_physionet"),
        url=SETTINGS.physionet_url,
    shell:
        step("{wildcards.subject} {wildcards.number} {params.url:q}")


rule to_bids:
    """Convert one session's files, or simulate it, into its own folder of the data set."""
    input:
        recorded_files,
    output:
        directory(BIDS_SESSION),
    log:
        "logs/bids/{cohort}/sub-{subject}_ses-{session}.log",
    conda:
        CONDA
    params:
        code=code("pipeline.steps.datasets:convert_session", calls=converter_and_readers),
        job=conversion_job,
        files=recorded_files_stamp,
    shell:
        step("{params.job:q}")


rule link_bids:
    """Point at one session of a BIDS data set that is analysed in place, with its checksums."""
    input:
        recorded_files,
    output:
        f"data/links/{{cohort}}/{SESSION}.json",
    log:
        "logs/bids/{cohort}/sub-{subject}_ses-{session}.link.log",
    conda:
        CONDA
    params:
        code=code("pipeline.steps.links:link_session"),
        job=conversion_job,
        files=recorded_files_stamp,
    shell:
        step("{params.job:q}")


rule describe_dataset:
    """Write the files that a data set's sessions share; no parallel job touches them."""
    input:
        dataset_sessions,
    output:
        "data/bids/{cohort}/participants.tsv",
        "data/bids/{cohort}/participants.json",
        "data/bids/{cohort}/dataset_description.json",
        "data/bids/{cohort}/README",
    log:
        "logs/bids/{cohort}/dataset.log",
    localrule: True
    conda:
        CONDA
    params:
        code=code("pipeline.steps.datasets:describe_dataset"),
        cohort=frozen_cohort,
    shell:
        step("{params.cohort:q}")
