"""The sessions' results → quality.tsv and inputs.tsv."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.study.results import Results, identify

_COLUMNS = {
    "sfreq": "Sampling rate, Hz",
    "runs": "Runs",
    "channels": "EEG channels",
    "rank": "Independent signals among them",
    "flat_channels": "Channels that never change",
    "trials_found": "Whole trials in the files, by class",
    "trials_used": "Those that were decoded",
    "warnings": "What was odd in the files, and what was done about it",
    "overlap": "The share of the decoded samples that the trial before holds too, %",
    "run": "The run's id",
    "file": "The file that was read, or the stand-in's name",
    "sha256": "The file's checksum",
}


def run(results: Results) -> None:
    quality, inputs = [], []
    for entry, session, decoded in results.session_results("decoding.json"):
        who = identify(entry, session)
        quality.append(who | _quality_row(decoded["quality"]))
        whose = {key: who[key] for key in ("cohort", "subject", "session")}
        inputs += [whose | row for run in decoded["inputs"] for row in _files(run)]
    results.write_table("quality", pd.DataFrame(quality), "One row per session", _COLUMNS)
    files = pd.DataFrame(inputs).drop_duplicates()
    results.write_table("inputs", files, "One row per input file", _COLUMNS)


def _quality_row(quality: dict[str, Any]) -> dict[str, Any]:
    by_class = {
        key: ", ".join(f"{name} {count}" for name, count in quality[key].items())
        for key in ("trials_found", "trials_used")
    }
    return {
        "sfreq": quality["sfreq"],
        "runs": quality["n_runs"],
        "channels": quality["n_channels"],
        "rank": quality["rank"],
        "flat_channels": ", ".join(quality["flat_channels"]) or None,
        **by_class,
        "warnings": " ".join(quality["warnings"]) or None,
        **({"overlap": quality["overlap"]} if "overlap" in quality else {}),  # cued trials only
    }


def _files(run: dict[str, Any]) -> Iterator[dict[str, Any]]:
    checksums = {run["source"]: run.get("sha256")} | run.get("companions", {})
    for file, checksum in checksums.items():
        yield {"run": run["run"], "file": file, "sha256": checksum}
