"""A whole study from an empty work folder: its time, disk and memory, stage by stage."""

import os

from benchmarks.costs import job_costs, somabci, work_folder


def main(*studies: str) -> bool:
    for study in studies or ["ss-mi"]:
        with work_folder() as folder:
            whole = somabci(folder, "run", study, "--cores", "8")
            steps = job_costs(folder).sort_values("cpu", ascending=False)
            idle = somabci(folder, "run", study, "--cores", "8")
            asking = somabci(folder, "--help")
            disk = sum(path.stat().st_size for path in folder.rglob("*")) / 1e9
        print(f"{study}: {whole.wall:.0f} s on {os.cpu_count()} cores, {disk:.2f} GB of disk")
        print(f"With nothing to do: {idle.wall:.1f} s. somabci --help: {asking.wall:.2f} s\n")
        print("| Step | Jobs | CPU-s | Of that, start-up | Longest job (CPU-s) | Peak MB |")
        print("|---|---|---|---|---|---|")
        for row in steps.itertuples():
            print(
                f"| {row.Index} | {row.jobs} | {row.cpu:.0f} | {row.start_up:.0f} | "
                f"{row.longest:.1f} | {row.megabytes:.0f} |"
            )
        print(f"| Snakemake itself | | {whole.cpu - steps['cpu'].sum():.0f} | | | |\n", flush=True)
    return True
