"""Blocks to PDF, through Typst. It needs no browser, TeX or internet."""

import io
import json
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import typst
from matplotlib.figure import Figure
from PIL import Image

from core.base import InputError, version
from core.readers import scratch_folder

from . import pictures
from .blocks import Block, Chart, Cover, Figures, Heading, Table, Text, column_heading, written

LETTER_COUNTRIES = ("US", "CA", "MX")
LOGO_PIXELS = 25_000_000


def paper_for(country: str) -> str:
    return "us-letter" if country.upper()[:2] in LETTER_COUNTRIES else "a4"


def as_logo(content: bytes) -> bytes:
    """A PNG of modest size, from a PNG or JPEG."""
    try:
        with Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as image:
            if image.width * image.height > LOGO_PIXELS:
                raise InputError(f"The logo has more than the limit of {LOGO_PIXELS:,} pixels. Give a smaller one.")
            small = image.convert("RGBA")
            file = io.BytesIO()
    except (OSError, SyntaxError, Image.DecompressionBombError):
        raise InputError("The logo is not a PNG or JPEG picture. Save it as one.") from None
    small.thumbnail((1600, 400))
    small.save(file, "PNG")
    return file.getvalue()


@cache
def _fonts() -> typst.Fonts:
    """Screenline's fonts and the machine's. Finding them again for each picture would be slow."""
    return typst.Fonts(font_paths=[str(pictures.FONTS)])


def compiled(template: Path, data: dict[str, Any], files: dict[str, bytes]) -> bytes:
    """Run a template, which reads `data` as document.json. It can see no file but these."""
    everything = files | {"main.typ": template.read_bytes(), "document.json": json.dumps(data).encode()}
    with scratch_folder() as folder:
        for file, content in everything.items():
            (folder / file).write_bytes(content)
        return typst.compile(str(folder / "main.typ"), root=str(folder), font_paths=_fonts())


def as_png(drawn: Figure) -> bytes:
    """A chart as a PNG. It goes through Typst, so that it has the same glyphs as the PDF."""
    with scratch_folder() as folder:
        (folder / "chart.svg").write_bytes(pictures.as_svg(drawn))
        (folder / "main.typ").write_text('#set page(width: auto, height: auto, margin: 0pt)\n#image("chart.svg")')
        return typst.compile(str(folder / "main.typ"), root=str(folder), font_paths=_fonts(), format="png", ppi=220)


def as_bytes(cover: Cover, blocks: Sequence[Block], about: dict[str, str], paper: str = "us-letter") -> bytes:
    """A report as a PDF.

    Of many sections, the first has a page to itself, and the contents follow. It ends with what made it.
    """
    made = pd.DataFrame({"item": [column_heading(name) for name in about], "detail": list(about.values())})
    blocks = [*blocks, Heading("How this was made"), Table("About", made, small=True)] if about else blocks
    files = {"logo.png": as_logo(cover.logo)} if cover.logo else {}
    laid = [_laid_out(block, files) for block in blocks]
    for block, following in zip(laid, blocks[1:], strict=False):
        is_caption = block["kind"] == "chart" and isinstance(following, Text) and following.note
        introduces = block["kind"] == "text" and isinstance(following, Table | Chart) and len(block["text"]) < 400
        block["leads"] = is_caption or introduces
    sections = [n for n, block in enumerate(blocks) if isinstance(block, Heading) and block.level == 1]
    if len(blocks) > 25 and len(sections) > 6:
        laid.insert(sections[1], {"kind": "contents"})
    data = vars(cover) | {"logo": bool(cover.logo), "paper": paper, "footer": f"{cover.title} · Screenline {version()}"}
    return compiled(Path(__file__).with_name("report.typ"), data | {"blocks": laid}, files)


def _breakable(text: str) -> str:
    """The text with places to break in any very long word, so that it does not run into the next column."""
    return re.sub(r"\S{26}(?=\S)", "\\g<0>\u200b", text)


def _width(heading: str, cells: list[str]) -> float:
    """The width that a column needs, in letters. Sentences may wrap, but words should not."""
    longest_word = max(map(len, " ".join([heading, *cells[:500]]).split()), default=0)
    return max(min(longest_word, 26), 0.8 * min(max(map(len, cells), default=0), 55)) + 3


def _laid_out(block: Block, files: dict[str, bytes]) -> dict[str, Any]:
    if isinstance(block, Heading | Text | Figures):
        return vars(block) | {"kind": type(block).__name__.lower()}
    if isinstance(block, Chart):
        file = f"chart-{len(files)}.svg"
        files[file] = pictures.as_svg(block.draw())
        return {"kind": "chart", "title": block.title, "file": file}
    columns = [column_heading(column) for column in block.rows.columns]
    rows = [[_breakable(cell) for cell in row] for row in written(block.rows, block.formats)]
    # Fixed widths spare Typst from measuring every cell of a long table.
    widths = [_width(heading, [row[n] for row in rows]) for n, heading in enumerate(columns)]
    right = [pd.api.types.is_numeric_dtype(kind) for kind in block.rows.dtypes]
    return {"kind": "table", "columns": columns, "rows": rows, "widths": widths, "right": right, "small": block.small}
