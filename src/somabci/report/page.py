"""Chapters as one HTML file that needs no other file and no network."""

import base64
import hashlib
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

import jinja2

from somabci import __version__
from somabci.report.blocks import Chapter
from somabci.report.cells import columns_of
from somabci.report.sections import FigureSpec

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("somabci.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_LARGEST_EMBEDDED_TABLE = 1_000_000  # bytes; a larger one is linked where it lies
_CSS_PIXELS_A_PIXEL = 0.52
_MOST_SENTENCES = 3


@dataclass(frozen=True)
class Page:
    title: str
    chapters: Sequence[Chapter]
    notice: str = ""  # a warning above everything else
    opening: Sequence[str] = ()  # what the page rests on
    figures: Mapping[str, FigureSpec] = field(default_factory=dict)

    @property
    def headline(self) -> list[str]:
        return [line for chapter in self.chapters for line in chapter.headline][:_MOST_SENTENCES]

    @property
    def cautions(self) -> list[str]:
        return list(dict.fromkeys(line for chapter in self.chapters for line in chapter.cautions))

    @property
    def findings(self) -> list[tuple[str, list[str]]]:
        """By chapter, with the sentences that the headline has no room for."""
        said = self.headline
        found = [
            (one.title, [line for line in (*one.headline, *one.findings) if line not in said])
            for one in self.chapters
        ]
        return [(title, lines) for title, lines in found if lines]


def render_page(page: Page, folder: Path) -> str:
    """`folder` holds the figures/ and tables/ that the chapters name."""

    def numbers_link(name: str) -> str:
        if (folder / name).stat().st_size > _LARGEST_EMBEDDED_TABLE:
            return quote(name)
        return _data_url(folder / name, "text/tab-separated-values;charset=utf-8")

    script = _asset("page.js")
    return _TEMPLATES.get_template("page.html").render(
        page=page,
        headline=page.headline,
        methods=[line for chapter in page.chapters for line in chapter.methods],
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        image=lambda name: _data_url(folder / "figures" / f"{name}.png", "image/png"),
        image_width=lambda name: _width_on_page(folder / "figures" / f"{name}.png"),
        numbers_link=numbers_link,
        columns_of=columns_of,
        zip=zip,
        version=__version__,
    )


def _asset(name: str) -> str:
    return (Path(__file__).parent / "templates" / name).read_text(encoding="utf-8")


def _width_on_page(png: Path) -> int:
    """In proportion to the figure's own, so that a narrow one's text is not blown up."""
    with png.open("rb") as stream:
        (pixels,) = struct.unpack(">16xI", stream.read(20))
    return round(pixels * _CSS_PIXELS_A_PIXEL)


def _data_url(path: Path, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(path.read_bytes()).decode()}"
