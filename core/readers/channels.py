"""Linked tables: a table of channels says where each one is and what it counts, and one of measures has only its id."""

from collections import Counter
from dataclasses import replace
from typing import Any

from ..base import relabel, used
from . import words
from .layout.tables import FileTable
from .roles import COUNTED, Mapping, Role

PORTAL_KEY = "meta_id"
PORTAL_MODES = {frozenset({"flows.pedestrian"}): "pedestrian", frozenset({"flows.motor_vehicles"}): "motor vehicles"}
PORTAL_DIRECTIONS = {"N": "northbound", "S": "southbound", "E": "eastbound", "W": "westbound"}
Channels = dict[str, dict[str, dict[str, str]]]


def _of_portal(row: dict[Any, str], bicycles: str) -> dict[str, str]:
    """One flow of BikePed Portal's metadata, whose template and guide spell some headings differently."""
    flows = {heading for heading, text in row.items() if heading.startswith("flows.") and text.lower() == "true"}
    if frozenset(flows) in PORTAL_MODES:
        mode = PORTAL_MODES[frozenset(flows)]
    elif flows == {bicycles}:
        mode = "bicycle"
    else:
        mode = "combined" if flows & {bicycles, "flows.pedestrian"} else "other"
    name = next((text for heading, text in row.items() if heading.endswith(".segment_name")), "")
    mode = "" if "flows.motor_vehicles" in flows and len(flows) > 1 else mode
    return {"site": name, "mode": mode, "direction": PORTAL_DIRECTIONS.get(row.get("flows.directions", ""), "")}


def described(table: FileTable, mapping: Mapping) -> Channels:
    """By the heading of its ids, and by id, each channel's site and mode. Nothing, if it is no table of channels."""
    if PORTAL_KEY in table.body and (bicycles := table.body.filter(regex=r"^flows\.(bicycle|bike)$").columns).size:
        flows = {row[PORTAL_KEY]: _of_portal(row, bicycles[0]) for row in table.body.astype(str).to_dict("records")}
        # Two flows that go one way, such as a lane and its sidewalk, are told apart by their ids.
        alike = Counter(tuple(flow.values()) for flow in flows.values())
        apart = {key: flow | {"direction": ""} for key, flow in flows.items() if alike[tuple(flow.values())] > 1}
        return {PORTAL_KEY: flows | apart}
    is_counted = any(mapping.columns[h].mode or words.has(h, "count") for h in mapping.having(*COUNTED, "total"))
    keys = [h for h in table.body.columns if words.only(h, "channel", beside=("id",)) and words.has(h, "id")]
    if is_counted or not keys or not mapping.having("mode") or table.body[keys[0]].duplicated().any():
        return {}
    columns = {role: table.body[heading].tolist() for role in ("site", "mode") if (heading := mapping.first(role))}
    ids = table.body[keys[0]].tolist()
    return {keys[0]: {key: {role: texts[n] for role, texts in columns.items()} for n, key in enumerate(ids)}}


def joined(table: FileTable, mapping: Mapping, channels: Channels) -> FileTable:
    """A table of measures with its channels' sites and modes. A channel that is not described has an unknown class."""
    key = next((heading for heading in channels if heading in table.body.columns), None)
    if key is None or not channels[key].keys() & set(used(table.body[key])):
        return table
    body = table.body.copy(deep=False)
    for role in next(iter(channels[key].values())):
        mapping.columns |= dict.fromkeys(mapping.having(role), Role())
        labels = {
            category: channels[key].get(category, {}).get(role) or f"channel {category}"
            for category in body[key].cat.categories
        }
        body[f"{role} of the channel"] = relabel(body[key], labels.__getitem__)
        mapping.columns[f"{role} of the channel"] = Role(role)
    mapping.columns[key] = Role() if mapping.having("direction") and key == PORTAL_KEY else Role("direction")
    return replace(table, body=body)
