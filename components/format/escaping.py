"""Users' text stays text, wherever it is shown. No Streamlit here: the reports use it too."""

import html
import re

import pandas as pd

# Streamlit turns these into links, emoji, icons or arrows even when they are escaped.
_TRIGGERS = re.compile(r":(?=[\w+/-]+:|//)|(?<=www)(?=\.)|(?<=\w)@(?=\w)|[<>~-](?=[-=>])", re.I)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """For Markdown."""
    broken = _TRIGGERS.sub(lambda trigger: trigger[0] + _WORD_JOINER, str(text))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", broken).replace("\n", "  \n")


def for_chart(text: object) -> str:
    """For Plotly, which reads tags, entities and %{fields}."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def for_map(text: object) -> str:
    """For Folium, whose pages pass through Jinja and JavaScript templates."""
    return "".join(letter if letter.isalnum() or letter == " " else f"&#{ord(letter)};" for letter in str(text))


def as_csv(table: pd.DataFrame) -> bytes:
    """For a spreadsheet: what it would take for a formula gets an apostrophe, which the reader takes off again."""

    def guarded(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"'*[=+\-@\t\r]", cell) else cell

    words = table.select_dtypes(["object", "str", "category"]).columns
    safe = table.assign(**{str(name): table[name].map(guarded) for name in words}).rename(columns=guarded)
    return safe.to_csv(index=False, float_format="%.12g").encode("utf-8-sig")


def printable(text: str) -> str:
    """For XML, which cannot hold control characters."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)
