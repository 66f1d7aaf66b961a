"""Users' text stays text, wherever it is shown. No Streamlit here: the reports use it too."""

import codecs
import html
import io
import re

import pandas as pd

from .csv_text import csv_parts

# Streamlit turns these into links, emoji, icons or arrows even when they are escaped.
_TRIGGERS = re.compile(r":(?=[\w+/-]+:|//)|(?<=www)(?=\.)|(?<=\w)@(?=\w)|[<>~-](?=[-=>])", re.I)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """The text escaped for Markdown."""
    broken = _TRIGGERS.sub(lambda trigger: trigger[0] + _WORD_JOINER, str(text))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", broken).replace("\n", "  \n")


def for_chart(text: object) -> str:
    """The text escaped for Plotly, which reads tags, entities and %{fields}."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def for_map(text: object) -> str:
    """The text escaped for Folium, whose pages pass through Jinja and JavaScript templates."""
    return "".join(letter if letter.isalnum() or letter == " " else f"&#{ord(letter)};" for letter in str(text))


def for_spreadsheet(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet would take it for a formula. The reader takes that off again."""
    return f"'{text}" if re.match(r"'*[=+\-@\t\r]", text) else text


def as_csv(table: pd.DataFrame, date_format: str | None = None, encoding: str = "utf-8-sig") -> bytes:
    """A CSV file that is safe to open in a spreadsheet. Excel needs the default encoding's mark to read accents."""
    file = io.BytesIO()
    for part in codecs.iterencode(csv_parts(table, date_format, for_spreadsheet), encoding):
        file.write(part)
    return file.getvalue()


def printable(text: str) -> str:
    """The text without control characters, which XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)
