"""One colour and one word for each thing, on every page and in every report. Colours are Okabe and Ito's."""

import math
import re

from core.base import rounded
from core.methods import GIVEN, MEASURED, METHODS, Estimate, Range

MODE_COLOURS = {"bicycle": "#0072b2", "pedestrian": "#d55e00", "other": "#8c6d31", "combined": "#1b7f8e"}
PATTERN_COLOURS = {"commute": "#b5528a", "mixed": "#009e73", "non-commute": "#e69f00", "unknown": "#7c8591"}
SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#b5528a", "#e69f00", "#56b4e9", "#8c6d31", "#7c8591")
ASSUMED = "#7c8591"
EXCLUDED = "#cc3311"
FLAGGED = "#e69f00"
TRIPS = {
    "bicycle": "cycling trips",
    "pedestrian": "walking trips",
    "other": "other trips",
    "combined": "trips by all users",
}
WHO = {"bicycle": "people cycling", "pedestrian": "people walking", "other": "other users", "combined": "people"}
TERMS = {"bicycle": "AADBT", "pedestrian": "AADPT", "other": "AADT", "combined": "AADNT"}


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def shortened(name: str, most: int) -> str:
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most - 1].rstrip()}…"


def method_title(method: str) -> str:
    return {MEASURED: "Measured", GIVEN: "As given"}.get(method) or METHODS[method].title


def digits(figure: Range) -> int:
    """How many digits of a figure its range supports."""
    second_digit = 10 ** (math.floor(math.log10(figure.middle)) - 1) if figure.middle > 0 else 0
    return 3 if figure.high - figure.low < 3 * second_digit else 2


def middle(figure: Range, times: float = 1) -> str:
    return rounded(times * figure.middle, digits(figure))


def span(figure: Range) -> str:
    low, high = (rounded(value, digits(figure)) for value in (figure.low, figure.high))
    return "" if low == high or figure.high < 1.02 * figure.low else f"{low} to {high}"


def about(figure: Range) -> str:
    """A figure and its range in words, such as "about 730 (520 to 1,000)"."""
    if math.isnan(figure.middle):
        return "no figure"
    return f"about {middle(figure)}" + (f" ({span(figure)})" if span(figure) else "")


def source_of(estimate: Estimate) -> str:
    """The method that gave a figure, and whether the figure may yet change."""
    source = method_title(estimate.method)
    if estimate.working.basis.provisional:
        source += ", provisional"
    if estimate.working.is_doubted:
        source += ", with a question open"
    return source


def percent_change(fraction: float) -> str:
    if math.isnan(fraction):
        return "none"
    return f"{fraction:+.{int(abs(fraction) < 0.0195)}%}".replace("-", "−")


def trips_change(trips: float) -> str:
    return f"{'−' if trips < 0 else '+'}{rounded(abs(round(trips)))}"


def unbroken(sentence: str) -> str:
    """The text with each range in it kept on one line."""
    return re.sub(r"(?<=[\d%]) to (?=[+−]?[\d,.]+%?\))", "\u00a0to\u00a0", sentence)
