"""What each column of counts is a count of: its site, and whether it adds to the others."""

import os.path
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base import quoted
from .. import words
from ..layout.tables import FileTable, as_numbers
from ..options import ReadOptions, as_told
from ..questions import needs_answer
from ..roles import COUNTED, PROVED, TOLD, TWICE, UNKNOWN, Mapping, Role
from . import asking, number_columns, totals
from .headings import describe, unnumbered
from .totals import Roles, Values, splits


def relate(table: FileTable, rows: pd.DataFrame, mapping: Mapping, options: ReadOptions) -> None:
    """Let the numbers prove what they can, place each column, and ask about the rest."""
    values = {heading: as_numbers(rows[heading]) for heading in mapping.having(*COUNTED, *TWICE)}
    has_site = bool(mapping.having("site")) or "site" in table.facts
    roles, families = totals.find({h: mapping.columns[h] for h in mapping.having(*COUNTED, *TWICE)}, values)
    roles, spare_words = _placed(roles, families, has_site)
    mapping.columns |= roles
    _settle_unknown(mapping, spare_words, families, has_site, options)
    _tell_twins_apart(mapping, spare_words, families)
    _settle_totals(mapping, families, values)
    number_columns.ask_about_meters(rows, mapping, values)


def _is_a_part(spare: str) -> bool:
    """Whether words name some of a site's people, as "Lane 2", "Adult" and "On sidewalk" do."""
    return words.only(re.sub(r"[ _]?\d$", "", spare), "part") or words.only(
        spare, "part", "surface", "version", "trait"
    )


def _is_a_code(spare: str) -> bool:
    """Whether words are like "Class 2" or "LKW", which name no place."""
    is_short = re.fullmatch(r"[A-Z]{2,3}|[a-z]{2,3}", spare)
    return bool(is_short) or words.only(re.sub(r"\d+", "", spare), "class", "mode")


def _placed(roles: Roles, families: dict[str, list[str]], has_site: bool) -> tuple[Roles, dict[str, str]]:
    """The roles with their true sites, and by heading the words that name no site and that nothing explains."""
    roles = dict(roles)
    spare = {}
    placed = set()
    for total, parts in sorted(families.items(), key=lambda family: len(family[1])):
        whole = roles[total]
        is_one_site = all(whole.site in part or not roles[part].site or _is_a_part(roles[part].site) for part in parts)
        is_pair = len(parts) == len({roles[part].site for part in parts}) == 2
        is_one_site |= is_pair and (words.has(total, "place") or all(roles[part].direction for part in parts))
        for part in (part for part in parts if part not in placed):
            if whole.site and not whole.direction and is_one_site and not has_site:
                description = describe(unnumbered(part).replace(whole.site, " "), roles[part].time)
                spare[part] = description.site
                roles[part] = replace(
                    roles[part],
                    site=whole.site,
                    mode=roles[part].mode or description.mode,
                    direction=description.direction,
                )
                placed.add(part)
            roles[part] = replace(roles[part], mode=roles[part].mode or splits(whole).get("mode", ""))
    rest = {h: role for h, role in roles.items() if h not in placed and role.role in COUNTED}
    names = {
        h: role.site for h, role in rest.items() if role.site and not (_is_a_part(role.site) or _is_a_code(role.site))
    }
    plain = [role for role in rest.values() if not role.site or (role.mode and _is_a_part(role.site))]
    places = sum(words.has(name, "place") and not rest[h].mode for h, name in names.items())
    turns = [role for role in rest.values() if "turn" in splits(role)]
    # Where each name has turns from approaches of its own, the names are an intersection's streets.
    is_junction = len({role.site for role in turns}) > 1 and len({replace(r, site="") for r in turns}) == len(turns)
    uses = Counter(names.values())
    for heading, role in rest.items():
        if has_site or heading not in names or (plain and 2 * places <= len(names)) or is_junction:
            spare[heading] = "" if is_junction else role.site
            roles[heading] = replace(role, site="")
        elif uses[role.site] == 1 and not role.time and not words.only(heading.removeprefix(role.site), "count"):
            is_a_name = role.mode and heading.endswith(role.site) and (words.has(heading, "place") or places)
            if role.direction or is_a_name:  # "Green Lane North" and "Horse Creek"
                roles[heading] = replace(role, site=heading, direction="", mode="" if is_a_name else role.mode)
    return roles, {heading: text for heading, text in spare.items() if text}


def _settle_unknown(
    mapping: Mapping, spare: dict[str, str], families: dict[str, list[str]], has_site: bool, options: ReadOptions
) -> None:
    """Settle or ask about columns whose words are not understood, so that none is added up unknown."""
    counts = {heading: mapping.columns[heading] for heading in mapping.having(*COUNTED)}
    modes = {(role.site, role.mode) for role in counts.values() if role.mode}
    with_modes = {site for site, _ in modes}
    named = [h for h, role in counts.items() if h not in spare or splits(role) or words.has(h, "count")]
    is_beside_turns = any("turn" in splits(role) for role in counts.values())
    in_pairs = {part for parts in families.values() if len(parts) <= 2 for part in parts}
    in_sums = {part for parts in families.values() for part in parts}
    unknown = []
    for heading, role in counts.items():
        words_left = spare.get(heading, "")
        is_beside_modes = role.site in with_modes or "" in with_modes
        if role.evidence == TOLD or (role.mode and role.mode != words.MIXED):
            continue
        if role.mode or (is_beside_modes and not role.site and not words_left):
            is_told_mode = options.mode and not role.mode and (role.site, options.mode) not in modes
            unknown += [] if is_told_mode else [heading]
        elif is_beside_modes and _is_a_part(words_left) and heading not in in_sums:
            mapping.columns[heading] = replace(role, role="breakdown")
        elif is_beside_modes and (words_left or (role.direction and role.site in with_modes)):
            unknown.append(heading)
        elif heading in named or _is_a_part(words_left) or (heading in in_pairs and not _is_a_code(words_left)):
            continue
        elif named and heading not in in_sums and not is_beside_turns and not _is_a_code(words_left):
            mapping.columns[heading] = Role()
        elif len(counts) > 1:
            unknown.append(heading)
    for heading in unknown:
        told = as_told(options.unknown) if options.unknown else {"role": UNKNOWN}
        mapping.columns[heading] = replace(counts[heading], **{"mode": ""} | told, evidence=TOLD)
    if unknown and not options.unknown:
        raise asking.what_they_count(
            f"Nothing says whether {asking.named(unknown)} are people or motor traffic.", unknown, "columns"
        )


def _tell_twins_apart(mapping: Mapping, spare: dict[str, str], families: dict[str, list[str]]) -> None:
    """Settle or ask about columns of one site, mode and direction.

    They are parts of one count if their headings or a total say so.
    """
    twins: dict[Role, list[str]] = {}
    for heading in mapping.having(*COUNTED):
        if mapping.columns[heading].mode != "vehicle":
            twins.setdefault(mapping.columns[heading], []).append(heading)
    for headings in (twin for twin in twins.values() if len(twin) > 1):
        bare = [unnumbered(heading) for heading in headings]
        kinds = {tuple(w for w in words.split(h.lower().replace("e-", "e")) if words.meaning("mode", w)) for h in bare}
        if len(kinds) == len(headings) and not spare.keys() & set(headings):  # such as walkers and joggers
            continue
        is_told = any(mapping.columns[heading].evidence == TOLD for heading in headings)
        is_proved = any(
            set(headings) <= set(parts) and mapping.columns[h].evidence == PROVED for h, parts in families.items()
        )
        is_named = all(
            h in spare and not words.has(h, "version") and not re.search(r"\d{4}", spare[h]) for h in headings
        )
        if not (is_told or is_proved or (is_named and len(set(bare)) == len(bare))):
            answers = [
                asking.that_columns_are(f"Only {quoted(one)}", "ignore", [h for h in headings if h != one])
                for one in headings[:3]
            ]
            raise needs_answer(
                f"The columns {asking.named(headings)} may count the same people. Which hold the count?",
                "columns",
                *answers,
                asking.that_columns_are("All, added up", "count", headings),
                about=headings,
            )
        common = os.path.commonprefix(headings).rpartition(" ")[0]  # noqa: RUF071 (not paths)
        common = "" if describe(common).site and not mapping.columns[headings[0]].site else common
        for heading in headings:
            role = mapping.columns[heading]
            way = spare[heading] if role.time and heading in spare else heading[len(common) :].strip(" _-")
            mapping.columns[heading] = replace(role, direction=way)


def _settle_totals(mapping: Mapping, families: dict[str, list[str]], values: Values) -> None:
    """Keep what a total holds beyond its parts, provided that it is people at one site, of a known mode."""
    for heading, parts in families.items():
        total, part_roles = mapping.columns[heading], [mapping.columns[part] for part in parts]
        sites, modes = {role.site for role in part_roles}, {role.mode for role in part_roles}
        if len(sites) != 1 or "vehicle" in modes or {role.role for role in part_roles} != {"count"}:
            continue
        excess = values[heading] - totals.added(parts, values)
        excess = excess[np.isfinite(excess) & (excess != values[heading])]
        is_of_all_users = "mode" not in splits(total) and modes != {""}
        is_called_total = words.has(heading, "total")
        differs = excess > 1 if is_called_total or total.evidence == PROVED else excess != 0
        if total.evidence != TOLD and differs.sum() > len(excess) / 10 and is_of_all_users:
            answers = [asking.that_columns_are("Others, to be left out", "ignore", [heading])]
            if len(modes) == 1:
                answers.append(asking.that_columns_are("More of the same", "total", [heading]))
            if len(modes) == 1 and not is_called_total:
                for other in {"bicycle", "pedestrian"} - modes:
                    answers.append(asking.that_columns_are(f"It is no total, but {other}s", other, [heading]))
            message = f"{quoted(heading)} is not the sum of {asking.named(parts)}. Who are the rest?"
            raise needs_answer(message, "columns", *answers, about=[heading])
        if total.evidence != TOLD and (excess < -1).sum() > len(excess) / 2 and (parts[1:] or splits(total)):
            answers = [
                asking.that_columns_are("The total", "breakdown", parts),
                asking.that_columns_are("The parts", "ignore", [heading]),
            ]
            message = f"{asking.named(parts)} add up to more than their total, {quoted(heading)}. Which is right?"
            raise needs_answer(message, "columns", *answers, about=[heading])
        if splits(total).keys() <= {"mode"}:  # or the total of both directions would have the same excess again
            mode = modes.pop() if len(modes) == 1 else "combined"
            mapping.columns[heading] = replace(total, site=sites.pop(), mode=mode)
            mapping.parts[heading] = parts
