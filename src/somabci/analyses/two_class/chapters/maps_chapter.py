"""Frequency bands and scalp maps of a two-class study."""

from collections.abc import Iterator

from somabci.analyses.cued.maps.report import map_methods, map_notes, r2_peak
from somabci.analyses.two_class.map_contents import (
    arms_with_eeg,
    map_figures,
    mapped_bands,
)
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.wording import people, readable_name
from somabci.report.blocks import Chapter, FigureBlock
from somabci.study.results import Results


def chapter(results: Results) -> Chapter:
    plan = results.plan
    shown = [FigureBlock(figure.name) for figure in map_figures(plan)]
    if not arms_with_eeg(plan):
        return Chapter("Frequency bands", shown)
    study = plan.settings(TwoClassStudy)
    sets = {f"{s.arm} {s.name}": study.measures(s) for s in plan.sets if plan.has_eeg(s)}
    return Chapter(
        "Bands and scalp maps",
        blocks=[*map_notes(results), *shown],
        findings=list(_findings(results, mapped_bands(study))),
        methods=list(map_methods(sets)),
    )


def _findings(results: Results, bands: list[str]) -> Iterator[str]:
    maps = results.table("r2_maps")
    maps = maps[maps["also_in"].isna() & maps["band"].isin(bands)]
    for arm, own in maps.groupby("arm", sort=False):
        peaks = [r2_peak(rows) for _, rows in own.groupby("band", sort=False)]
        places = " and ".join(
            f"at {row['channel']} in {readable_name(row['band'])} ({row['r2']:.3f})"
            for row in peaks
        )
        yield (
            f"In {arm}, mean R² over {people(own['n_people'].max())} is highest {places}; "
            f"chance alone gives {own['chance'].mean():.3f}."
        )
