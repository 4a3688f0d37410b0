"""The JSON files that describe a file, by BIDS's rule of inheritance."""

from pathlib import Path

_DEPTH = 4  # eeg/, the session's folder, the subject's and the data set's


def json_sidecars(path: Path) -> list[Path]:
    """From the top down, so that a later one overrides. Outside a data set, only its own."""
    folders = list((path if len(path.parents) > 2 else path.absolute()).parents)[:_DEPTH]
    tops = [(folder / "dataset_description.json").exists() for folder in folders]
    if not any(tops):
        return [own] if (own := path.with_suffix(".json")).is_file() else []
    *entities, suffix = path.stem.split("_")
    return [
        sidecar
        for folder in reversed(folders[: tops.index(True) + 1])
        for sidecar in sorted(folder.glob("*.json"), key=lambda sidecar: len(sidecar.name))
        if set(sidecar.stem.split("_")) - set(entities) == {suffix}
    ]
