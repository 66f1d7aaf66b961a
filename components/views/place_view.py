"""The search for the project's town, and what a site's place settles."""

import streamlit as st

from core.base import Place, towns

from ..format.escaping import plain
from ..state import saving, session


def _choose(town: towns.Town | None, key: str) -> None:
    st.session_state[key] = ""
    done = f"Sites without coordinates are now in {town}." if town else "The project has no town now."
    saving.save(lambda change: change.choose(place=town and town.in_full), done)


def _found(key: str) -> None:
    """Choose the town that a search finds. If several have the name, none is chosen, and they are offered."""
    if len(matches := towns.search(st.session_state.get(key, ""))) == 1:
        _choose(matches[0], key)


def search(key: str) -> None:
    chosen = session.project().settings.place
    text = st.text_input(
        "Town",
        key=key,
        max_chars=120,
        placeholder=str(towns.town_named(chosen)) if chosen else "Such as Tucson, AZ",
        help="Where the sites without coordinates are. It gives their climate, holidays and weekend.",
        on_change=_found,
        args=(key,),
        disabled=not session.can_edit(),
    )
    if text.strip():
        matches = towns.search(text)
        labels = [str(town) for town in matches]
        st.caption(
            "Which one?" if matches else "No such town is known. Try the nearest larger one, or its coordinates."
        )
        for n, town in enumerate(matches[: towns.MOST_OFFERED]):
            label = town.in_full if labels.count(str(town)) > 1 else str(town)
            st.button(plain(label), f"{key}-{n}", on_click=_choose, args=(town, key))
        if len(matches) > towns.MOST_OFFERED:
            st.caption("For another, add its state or country.")
    elif chosen and session.can_edit():
        st.button("Forget the town", f"{key}-forget", type="tertiary", on_click=_choose, args=(None, key))


def describe(place: Place) -> str:
    if not place.countries:
        return "No place is known, so the holidays of the United States are assumed."
    where = (
        ""
        if not place.town
        else f"{'Near' if place.whereabouts else 'Taken to be with the other sites, near'} {place.town}. "
    )
    zone = f", time zone {place.town.timezone}" if place.town else ""
    side = f", {place.hemisphere}ern hemisphere" if place.hemisphere else ""
    return f"{where}Holidays of {place.countries[0]}{zone}{side}."
