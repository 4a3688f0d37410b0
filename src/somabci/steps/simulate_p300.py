"""A simulated P300 session → BIDS, by the same writer as real ones."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from somabci.analyses.p300.blocks_from_markers import name_stimuli
from somabci.analyses.p300.evoked import candidates, person_traits, simulate_run
from somabci.analyses.p300.selections import P300Design, Selections
from somabci.common.errors import UserError
from somabci.recordings.bids_write import RunToWrite, write_session
from somabci.recordings.channels import positions
from somabci.study.conversion import Conversion
from somabci.study.simulation.background import RESOLUTION


def run(folder: str, job: str) -> None:
    conversion = Conversion.model_validate_json(job)
    design = conversion.cohort.stand_in or conversion.cohort.source
    assert isinstance(design, P300Design)
    try:
        layout = _checked_layout(design, conversion.cohort.selections)
    except ValueError as error:
        raise UserError(f"config/cohorts/{conversion.session.cohort}.yaml: {error}.") from None
    write_session(Path(folder), conversion.cohort, _runs(conversion, design, layout))


def _checked_layout(design: P300Design, layout: Selections | None) -> Selections:
    if layout is None:
        raise ValueError("a simulated P300 cohort needs 'selections'; add it")
    layout.check_names("attended", design.attended or ())
    if not all(candidates(design, layout)):
        raise ValueError("a list of 'choices' has no stimulus under 'attended' or 'cues'; add one")
    if unknown := set(design.channels) - set(positions(design.channels)):
        raise ValueError(f"cannot simulate {', '.join(sorted(unknown))}; use 10-05 'channels'")
    return layout


def _runs(conversion: Conversion, design: P300Design, layout: Selections) -> Iterator[RunToWrite]:
    session = conversion.session
    traits = person_traits(session.person, design)
    for number in map(str, range(1, design.runs + 1)):
        name = f"simulated {session.cohort}/{session.subject}/{session.session}/{number}"
        n_blocks = design.online_blocks if layout.phase(number) == "online" else design.blocks
        recording = simulate_run(name, design, layout, traits, n_blocks)
        provenance = {"data": "simulated", "run": number, "truth": asdict(traits)}
        yield RunToWrite(name_stimuli(recording, conversion.cohort, number), provenance, RESOLUTION)
