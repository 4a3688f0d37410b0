import sys

from somabci.wording import SIMULATED


def say_what_the_data_are():
    for study in map(plan, SETTINGS.studies):
        if study.data == "simulated":
            print(f"{study.name}: {SIMULATED}.", file=sys.stderr)
        if study.missing_cohorts:
            absent = ", ".join(study.missing_cohorts)
            print(f"{study.name}: no files for {absent}; running without.", file=sys.stderr)


onstart:
    say_what_the_data_are()


onsuccess:
    say_what_the_data_are()
