"""`folds: people`: each person is tested with decoders that were trained on the others of the set.

A session's job leaves its features in its result, and one later step pools them.
"""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from somabci.analyses.p300.epochs import Artefacts
from somabci.analyses.p300.scoring import Scorer, cell_result, scored_cells
from somabci.analyses.p300.settings import Decimation, P300Decoding
from somabci.analyses.p300.stimuli import EVENT_FIELDS, NO_CHOICE, Events, window_offsets
from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.common.wording import listed

_MOST_VALUES = 150_000_000  # over a set; a fit holds them several times, at 8 bytes each
_MOST_FOR_SVM = 20_000  # epochs; its time grows with their square
_FEWER = "Use fewer people, channels ('reading.drop') or cells of the grid."


def pack(events: Events, artefacts: Artefacts, features: Iterable[Floats]) -> dict[str, Any]:
    """As JSON. `features` has an array for each window and decimation, in the grid's order."""
    return {
        "events": events.tolist(),
        "marked": artefacts.marked.tolist(),
        "ranges": _encoded(artefacts.ranges),
        "features": list(map(_encoded, features)),
    }


def _encoded(values: Floats) -> str:
    return base64.b64encode(values.astype("<f4").tobytes()).decode()


@dataclass(frozen=True)
class Member:
    """One session of the pool."""

    person: str
    name: str
    sfreq: float
    channels: list[str]
    events: Events
    artefacts: Artefacts
    features: list[Floats]

    @classmethod
    def unpack(cls, person: str, name: str, result: dict[str, Any]) -> "Member":
        packed, channels = result["epochs"], [own.casefold() for own in result["channels"]]
        events = np.array(list(map(tuple, packed["events"])), EVENT_FIELDS)
        ranges, *features = (
            np.frombuffer(base64.b64decode(text), "<f4").reshape(len(events), len(channels), -1)
            for text in (packed["ranges"], *packed["features"])
        )
        artefacts = Artefacts(ranges[..., 0], np.array(packed["marked"]))
        return cls(person, name, result["quality"]["sfreq"], channels, events, artefacts, features)

    def rows(self, channels: Sequence[str]) -> list[int]:
        return list(map(self.channels.index, channels))


def leave_out_each_person(
    origin: str, sessions: Iterable[Member], settings: P300Decoding
) -> tuple[list[list[dict[str, Any]]], list[str]]:
    """Each session's cells, and warnings."""
    members = _within_limits(origin, sessions, settings)
    channels, warnings = _shared_channels(origin, members)
    events = _pooled_events(members)
    artefacts = Artefacts(
        np.concatenate([own.artefacts.ranges[:, own.rows(channels)] for own in members]),
        np.concatenate([own.artefacts.marked for own in members]),
    )
    people = np.array([own.person for own in members])[events["run"]]
    folds = [(people != person, people == person) for person in dict.fromkeys(people)]

    def features(window: tuple[float, float], decimation: Decimation) -> Floats:
        place = list(product(settings.windows, settings.decimation)).index((window, decimation))
        times = [
            window_offsets(window, own.sfreq, settings.stride(decimation, own.sfreq)) / own.sfreq
            for own in members
        ]
        return np.concatenate(
            [
                _at_times(own.features[place][:, own.rows(channels)], at, min(times, key=len))
                for own, at in zip(members, times, strict=True)
            ]
        )

    scorer = Scorer(events, settings, artefacts, origin)
    cells: list[list[dict[str, Any]]] = [[] for _ in members]
    for cell, scored in scored_cells(scorer, features, folds):
        for index, own in enumerate(cells):
            part = scored.part(scored.units["run"] == index)
            own.append(cell_result(cell, part, settings.repetitions))
    return cells, warnings + scorer.warnings()


def _within_limits(origin: str, sessions: Iterable[Member], settings: P300Decoding) -> list[Member]:
    members, n_values, n_epochs = [], 0, 0
    has_svm = any(decoder.endswith("svm") for decoder in settings.decoders)
    for member in sessions:
        members.append(member)
        n_values += sum(values.size for values in member.features)
        n_epochs += len(member.events)
        if n_values > _MOST_VALUES:
            raise UserError(
                f"{origin}: 'folds: people' would pool over {_MOST_VALUES:,} values. {_FEWER}"
            )
        if has_svm and n_epochs > _MOST_FOR_SVM:
            raise UserError(
                f"{origin}: 'folds: people' would train an SVM on over {_MOST_FOR_SVM:,} epochs. "
                "Remove the SVMs from 'decoding.decoders'."
            )
    return members


def _shared_channels(origin: str, members: Sequence[Member]) -> tuple[list[str], list[str]]:
    shared = members[0].channels
    for member in members:
        shared = [name for name in shared if name in member.channels]
        if not shared:
            raise UserError(
                f"{origin}: 'folds: people' needs channels that everyone has, and {member.name} "
                "has none of the others'. Leave it out, or name them under 'reading.channels'."
            )
    lost = sorted({name.upper() for own in members for name in own.channels if name not in shared})
    note = f"Not everyone has the channels {listed(lost)}, so they are not decoded."
    return shared, [note] if lost else []


def _pooled_events(members: Sequence[Member]) -> Events:
    """`run` becomes the session's place; blocks and selections are numbered over all."""
    pooled, start = [], 0
    for index, member in enumerate(members):
        events = member.events.copy()
        events["run"] = index
        events["block"] += start
        events["selection"][events["selection"] != NO_CHOICE] += start
        start = 1 + max(events["block"].max(), events["selection"].max())
        pooled.append(events)
    return np.concatenate(pooled)


def _at_times(values: Floats, times: Floats, wanted: Floats) -> Floats:
    """Sessions of different sampling rates have their features at different times."""
    if np.array_equal(times, wanted):
        return values
    weights = np.array([np.interp(wanted, times, unit) for unit in np.eye(len(times))])
    return values @ weights.astype(values.dtype)
