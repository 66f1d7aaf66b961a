"""The menus for the site, mode and year, and which of them a page opens on."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import streamlit as st

from core.analysis import Analysis, main_year
from core.base import MODES, wording
from core.counts import Key

from ..format.escaping import plain
from ..state.selection import PARTS, choose, forget, picked, select, wanted_value

T = TypeVar("T")


def _menu(
    label: str, name: str, options: Sequence[T], chosen: T, write: Callable[[Any], str], width: Any, **look: Any
) -> None:
    key = f"pick-{label}"
    st.session_state[key] = chosen
    st.selectbox(
        label,
        options,
        format_func=write,
        key=key,
        on_change=lambda: choose(name, st.session_state[key]),
        width=width,
        **look,
    )


def pick(
    name: str,
    options: Sequence[T],
    default: T | None = None,
    write: Callable[[Any], str] = str,
    width: Any = 150,
    **look: Any,
) -> T:
    """Draw a menu, and give the choice. A menu of one option is not drawn."""
    chosen = picked(name, options, default)
    if len(options) > 1:
        _menu(name.capitalize(), name, options, chosen, write, width, **look)
    return chosen


def _settled(analysis: Analysis, keys: Sequence[Key], first: Key | None = None) -> Key:
    """The count nearest to what is wanted. The part chosen last gives way least, and then the site, mode and year."""
    last = st.session_state.pop("picked-last", None)
    for name in sorted(PARTS, key=lambda name: name != last):
        wanted = wanted_value(name)
        keys = [key for key in keys if str(key[PARTS.index(name)]) == wanted] or keys
    if first and first in keys:
        return first
    mode = min({key[1] for key in keys}, key=MODES.index)
    year = main_year(analysis.counts, (key for key in keys if key[1] == mode))
    sites = [key[0] for key in keys if key[1:] == (mode, year)]
    return (
        min(
            sites,
            key=lambda candidate: (
                "parent" in analysis.sites.details.get(candidate, {}),
                analysis.sites.name(candidate).casefold(),
            ),
        ),
        mode,
        year,
    )


def _follow(analysis: Analysis, key: Key) -> None:
    """Make what is shown the choice, and say so if it is not the site that was asked for."""
    wanted = wanted_value("site")
    if wanted != key[0] and wanted in analysis.sites.details.keys() | analysis.sites.counted:
        asked = analysis.sites.name(str(wanted))
        shown = analysis.sites.name(key[0])
        st.caption(plain(f"{asked} has nothing to show here, so this is {shown}."))
    for name, value in zip(PARTS, key, strict=True):
        select(name, value)


def site(analysis: Analysis, sites: Sequence[str], width: Any = 380) -> str:
    """Draw the menu of sites, and give the choice.

    An intersection's legs have a menu of their own, so that they do not crowd the sites'.
    """
    offered = set(sites)
    parents = {
        site: parent for site in sites if (parent := analysis.sites.details.get(site, {}).get("parent")) in offered
    }
    legs = {leg: parent for leg, parent in parents.items() if parent not in parents}
    places = [site for site in sites if site not in legs]
    select("site", chosen := picked("site", sites, places[0]))
    place = legs.get(chosen, chosen)
    _menu("Site", "site", places, place, analysis.sites.name, width)
    if its_legs := [leg for leg, parent in legs.items() if parent == place]:

        def write(option: str) -> str:
            name = analysis.sites.name(option).removeprefix(analysis.sites.name(place)).strip(" ()") or option
            return "The whole intersection" if option == place else name

        _menu("Leg", "site", [place, *its_legs], chosen, write, 220 if isinstance(width, int) else width)
    return chosen


def by_name(analysis: Analysis, sites: Iterable[str]) -> list[str]:
    wanted = set(sites)
    return [site for site in analysis.sites.by_name if site in wanted]


def site_mode_and_year(
    analysis: Analysis, keys: Sequence[Key] | None = None, first: Key | None = None, has_year: bool = True
) -> Key:
    """Draw the three menus, and give the choice. `first` is shown where it suits what the visitor has chosen so far."""
    keys = keys or analysis.keys
    key = _settled(analysis, keys, first)
    menus = st.container(horizontal=True)
    with st.container():
        _follow(analysis, key)
    with menus:
        site(analysis, by_name(analysis, (key[0] for key in keys)))
        pick("mode", list(dict.fromkeys(candidate[1] for candidate in keys if candidate[0] == key[0])), write=wording)
        pick("year", [candidate[2] for candidate in keys if candidate[:2] == key[:2]] if has_year else [key[2]])
    return key


def for_every_site(analysis: Analysis) -> tuple[str, int]:
    """The mode and year for a page that shows all sites. A chosen site that they leave out is chosen no longer."""
    is_site_first = wanted_value("site") in analysis.sites.counted and st.session_state.get("picked-last") not in (
        "mode",
        "year",
    )
    if is_site_first:
        _, mode, year = _settled(analysis, analysis.keys)
    else:
        st.session_state.pop("picked-last", None)
        mode = picked("mode", analysis.modes)
        year = picked("year", *years_of(analysis, mode))
        if (wanted_value("site"), mode, year) not in analysis.keys:
            forget("site")
    select("mode", mode)
    select("year", year)
    return mode, year


def mode_and_year(analysis: Analysis) -> tuple[str, int]:
    mode, _ = for_every_site(analysis)
    with st.container(horizontal=True):
        return pick("mode", analysis.modes, write=wording), pick("year", *years_of(analysis, mode))


def years_of(analysis: Analysis, mode: str | None) -> tuple[list[int], int]:
    """The years that were counted, and the one to show first."""
    keys = [key for key in analysis.keys if mode in (None, key[1])]
    return sorted({key[2] for key in keys}), main_year(analysis.counts, keys)


def year(analysis: Analysis, **look: Any) -> int:
    select("year", chosen := pick("year", *years_of(analysis, None), **look))
    return chosen
