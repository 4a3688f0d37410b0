"""What was assumed in reading tables of scores, and who is missing from which test."""

from collections import defaultdict

from somabci.common.wording import listed
from somabci.report.blocks import Block, Chapter, Paragraph, TableBlock
from somabci.study.results import Results

_MOST_FINDINGS = 5


def chapter(results: Results) -> Chapter:
    notes, dropped = results.table("score_notes"), results.table("dropped_people")
    blocks: list[Block] = [
        Paragraph(
            "Scores from a table are taken as given: how they were obtained is not checked, "
            "and what needs the EEG (maps, nested selection) is not computed for them."
        )
    ]
    if len(dropped):
        blocks.append(TableBlock("People dropped", dropped.drop(columns="data"), "dropped_people"))
    if len(notes):
        blocks.append(TableBlock("Notes on the tables", notes[["note"]], "score_notes"))
    readings, doubts = _notes(results)
    found = [f"Caution: {line}" for line in doubts]
    return Chapter("The tables of scores", blocks, readings, cautions=found)


def cautions(results: Results) -> list[str]:
    """How the tables were read, the first notes on them, and the people dropped from a test."""
    readings, doubts = _notes(results)
    return [*readings, *doubts]


def _notes(results: Results) -> tuple[list[str], list[str]]:
    table = results.table("score_notes")
    is_reading = table.reindex(columns=["kind"])["kind"] == "reading"  # older results lack it
    notes = _each_once(table.loc[~is_reading, "note"].tolist())
    if len(notes) > _MOST_FINDINGS:
        more = len(notes) - _MOST_FINDINGS + 1
        notes[_MOST_FINDINGS - 1 :] = [f"{more} more notes are in tables/score_notes.tsv."]
    if names := results.table("dropped_people")["person"].unique().tolist():
        notes.append(
            f"Dropped from a test for a missing cell: {listed(names)}. "
            "tables/dropped_people.tsv says from which."
        )
    return table.loc[is_reading, "note"].tolist(), notes


def _each_once(notes: list[str]) -> list[str]:
    """A note that several files share, after their names."""
    files = defaultdict(list)
    for note in notes:
        file, colon, text = note.partition(": ")
        files[colon + text if colon else note].append(file if colon else "")
    return [listed(names, most=3) + text for text, names in files.items()]
