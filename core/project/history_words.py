"""What a change did, in plain words."""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from ..base import CHOICES, listed, period, plural, quoted, wording, written_date
from ..methods import METHODS
from .history import ValueChange, difference

Namer = Callable[[str], str]
MOST_STEPS = 6
CHOICE_WORDS = {
    "name": "the project's name",
    "place": "the town",
    "country": "the holidays",
    "climate": "the climate zone",
    "region": "the WSDOT region",
    "used_by": "who mostly uses it",
    "factor_mode": "the WSDOT mode",
    "pattern": "every site's travel pattern",
    "default_pattern": "the travel pattern where the counts show none",
    "typed": "the draft of typed counts",
}
PART_WORDS = {
    "report": "the report's {}",
    "paragraphs": "the report's paragraphs under {}",
    "trend": "the trend's {}",
    "effect": "the project's {}, for before and after",
    "roster": "the volunteer for {}",
    "portal": "BikePed Portal's {}",
    "slides": "the slides' {}",
    "grant": "the grant's {}",
    "grant-profiles": "the grant's profile of a day {}",
}
CONFLICT_WORDS = {"add": "both count", "first": "the first stands", "last": "the last stands"}


def describe(steps: Iterable[ValueChange], site_names: Mapping[str, str]) -> str:
    """One sentence for each thing changed. A long list is cut short."""

    def name(site: str) -> str:
        return quoted(site_names.get(site, site))

    steps = list(steps)
    edited = [step for step in steps if step.address[0] == "sites"]
    sentences = [_sentence(step, name) for step in steps if step.address[0] != "sites" or len(edited) <= MOST_STEPS]
    if len(edited) > MOST_STEPS:
        sites = dict.fromkeys(step.address[1] for step in edited)
        sentences.append(f"Changed {plural(len(edited), 'detail')} of {listed(map(name, sites))}.")
    rest = len(sentences) - MOST_STEPS
    told = " ".join(sentences[:MOST_STEPS])
    return f"{told} And {rest:,} more." if rest > 0 else told


def _sentence(step: ValueChange, name: Namer) -> str:
    table, *key = step.address
    if table == "files":
        return f"Read {key[1]} again." if step.before and step.after else f"{_verb(step)} the file {key[1]}."
    if table == "attachments":
        return f"{_verb(step)} the {key[0].replace('-', ' ')}, {(step.after or step.before)['name']}."
    if table == "sites":
        before, after = (json.loads(text or "null") for text in (step.before, step.after))
        return _set(f"the {key[1].replace('_', ' ')} of {name(key[0])}", key[1], before, after)
    if table == "records":
        before, after = (value and _record(value["kind"], value["value"], name) for value in (step.before, step.after))
        return f"Changed {before} to {after}." if before and after else f"{_verb(step)} {before or after}."
    if len(key) == 1:
        return _set(CHOICE_WORDS.get(key[0], f"the {key[0].replace('_', ' ')}"), key[0], step.before, step.after)
    part = key[1].replace("_", " ").replace("omit", "omitted sections")
    return _set(PART_WORDS.get(key[0], "the count program's {}").format(part).strip(), "", step.before, step.after)


def _verb(step: ValueChange) -> str:
    return "Removed" if step.after is None else "Added"


def _set(what: str, setting: str, before: Any, after: Any) -> str:
    if isinstance(before, dict) or isinstance(after, dict):
        return f"{'Changed' if after else 'Cleared'} {what}."
    if isinstance(before, list) or isinstance(after, list):
        gone, new = ([_row(item) for item in items if item] for items in difference(before or [], after or []))
        edits = [f"{verb} {listed(items, 3)}" for verb, items in (("added", new), ("removed", gone)) if items]
        return f"In {what}, {' and '.join(edits) or 'changed the order'}."
    was = f" It was {_value(setting, before)}." if before not in (None, "") else ""
    return f"Cleared {what}.{was}" if after in (None, "") else f"Set {what} to {_value(setting, after)}.{was}"


def _value(setting: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if setting == "method" and value in METHODS:
        return METHODS[value].title
    if value in CHOICES.get(setting, ()):
        return wording(value)
    return quoted(value) if isinstance(value, str) else str(value)


def _row(row: Any) -> str:
    return quoted(", ".join(map(str, row.values())) if isinstance(row, dict) else row, 90)


def _record(kind: str, record: dict[str, Any], name: Namer) -> str:
    if kind == "decision":
        start = pd.Timestamp(record["start"])
        end = pd.Timestamp(record["end"])
        when = f"{written_date(start)} onward" if record.get("runs_on") else period(start, end)
        verb = "exclude" if record["exclude"] else "keep"
        return f"the decision to {verb} {when} at {name(record['site'])} ({record['mode']})"
    if kind == "merge":
        how = "another side of" if record.get("is_other_side") else "the same site as"
        return f"the merge of {name(record['site'])} as {how} {name(record['into'])}"
    if kind == "adjustment":
        what = {"correct": f"correction by {record['value']:.3f}", "split": "split into modes"}
        return f"the {what.get(record['kind'], 'subtraction of bicycles')} at {name(record['site'])}"
    descriptions: dict[str, Callable[[], str]] = {
        "conflict": lambda: f"the answer that, where two counts disagree, {CONFLICT_WORDS[record['answer']]}",
        "apart": lambda: f"the answer that {listed(map(name, record['sites']))} are separate sites",
        "rename": lambda: f"the name {name(record['to'])} in place of {name(record['site'])}",
        "covered": lambda: "a copy of those details, which return if the table is removed",
        "frozen": lambda: f"the frozen figures for {record['year']}",
        "submission": lambda: f"the waiting count {quoted(record['name'].removesuffix('.csv'))}",
        "typed": lambda: f"the typed count {_row(record)}",
        "snap": lambda: f"the choice of street for {name(record['site'])}",
    }
    return descriptions[kind]()
