"""A whole study from an empty work folder: its time, disk and memory, stage by stage."""

import os

from benchmarks.costs import job_costs, print_steps, somabci, work_folder


def main(*studies: str) -> bool:
    for study in studies or ["ss-mi"]:
        with work_folder() as folder:
            whole = somabci(folder, "run", study, "--cores", "8")
            steps = job_costs(folder)
            idle = somabci(folder, "run", study, "--cores", "8")
            asking = somabci(folder, "--help")
            disk = sum(path.stat().st_size for path in folder.rglob("*")) / 1e9
        print(f"{study}: {whole.wall:.0f} s on {os.cpu_count()} cores, {disk:.2f} GB of disk")
        print(f"With nothing to do: {idle.wall:.1f} s. somabci --help: {asking.wall:.2f} s\n")
        print_steps(steps, whole)
    return True
