"""A simulated session → BIDS, by the same writer as real ones."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from somabci.recordings.bids_write import RunToWrite, write_session
from somabci.recordings.events import name_events
from somabci.study.conversion import Conversion
from somabci.study.simulation.background import RESOLUTION
from somabci.study.simulation.oscillatory import person_traits, simulate_run
from somabci.study.sources.simulated import OscillatoryDesign


def run(folder: str, job: str) -> None:
    conversion = Conversion.model_validate_json(job)
    design = conversion.cohort.stand_in or conversion.cohort.source
    assert isinstance(design, OscillatoryDesign)
    write_session(Path(folder), conversion.cohort, _runs(conversion, design))


def _runs(conversion: Conversion, design: OscillatoryDesign) -> Iterator[RunToWrite]:
    session = conversion.session
    traits = person_traits(session.person, design)
    for number in map(str, range(1, design.runs + 1)):
        classes = conversion.cohort.markers(number)
        name = f"simulated {session.cohort}/{session.subject}/{session.session}/{number}"
        markers = {name: markers[0] for name, markers in classes.items()}
        recording = name_events(simulate_run(name, design, traits, markers), classes)
        provenance = {"data": "simulated", "run": number, "truth": asdict(traits)}
        yield RunToWrite(recording, provenance, RESOLUTION)
