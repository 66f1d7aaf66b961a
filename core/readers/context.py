"""What a project's other files settle about a file: its time zone, its weather's units, what its channels count."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..base import Places, Settings, Sites
from .source import Source, read_source
from .values.zones import zone_at


def read_in_context(
    source: Source, others: Sequence[Source], sites: Sites, settings: Settings, content: Callable[[], bytes]
) -> Source:
    """The file read again, if they add anything to how it was read."""
    headings = {column.heading for column in source.reading.columns}
    channels = {key: channel for other in others for key, channel in other.reading.channels.items() if key in headings}
    if channels and not source.reading.channels and channels != source.options.channels:
        source = read_source(source.name, content(), replace(source.options, channels=channels))
    question = source.reading.question
    if (
        question
        and question.needs == "timezone"
        and question.about
        and (zone := zone_at(sites, question.about, settings))
    ):
        source = read_source(source.name, content(), replace(source.options, place_zone=zone))
    if question and question.needs == "weather_units" and (town := Places(sites, settings).unplaced.town):
        source = read_source(
            source.name, content(), replace(source.options, place_position=list(map(float, town.position)))
        )
    return source
