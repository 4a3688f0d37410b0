import somabci.parts.multi_class
import somabci.parts.physiology

MEASURES = {
    "two-class": somabci.parts.physiology.measures,
    "multi-class": somabci.parts.multi_class.measures,
}


def physiology_job(wildcards):
    study = plan(wildcards.study).study
    return MEASURES[study.analysis](study, set_of(wildcards)).model_dump_json()
