"""Options that several commands take."""

from somabci.errors import UserError


def parse_events(text: str) -> dict[str, list[str]]:
    """`left=T1,right=T2` → markers by class. Name a class again to give it another marker."""
    events: dict[str, list[str]] = {}
    for pair in text.split(","):
        name, _, marker = (part.strip() for part in pair.partition("="))
        if not name or not marker:
            raise UserError(f"--events: '{pair}' is not CLASS=MARKER. Write left=T1,right=T2.")
        if any(marker in markers for markers in events.values()):
            raise UserError(f"--events: marker '{marker}' is given twice. Give it to one class.")
        events.setdefault(name, []).append(marker)
    return events
