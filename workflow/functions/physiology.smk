from somabci.parts import physiology as two_class_maps


def physiology_job(wildcards):
    return two_class_maps.measures(plan(wildcards.study).study, set_of(wildcards)).model_dump_json()
