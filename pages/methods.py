import re

import streamlit as st

from components.views import widgets
from core.base import DATA
from core.methods import nbpd, wsdot
from core.profiles import library

# Each table follows the section of the manual that it belongs to.
TABLES = {
    "Screenline": {"Library profiles": library.built_in().about},
    "NBPD": {
        "Table 1: hours, in percent": nbpd.table("hours").reset_index(),
        "Table 2: days, in percent": nbpd.table("days").reset_index(),
        "Table 3: months, in percent": nbpd.table("months").reset_index(),
    },
    "WSDOT": {"Table 5: factors per hour": wsdot.table()},
}

manual = (DATA.parent / "docs" / "methods.md").read_text(encoding="utf-8")
opening, *sections = re.split(r"^## ", re.sub(r"\[([^]]+)\]\(\w+\.md[^)]*\)", r"\1", manual), flags=re.M)
st.markdown(opening)
for section in sections:
    title, _, text = section.partition("\n")
    with st.expander(title, key=f"method-{title}", on_change="rerun") as panel:
        if panel.open:
            st.markdown(text)
            for name, rows in TABLES.get(title.split()[0], {}).items():
                st.subheader(name)
                widgets.table(rows, re.sub(r"\W+", "-", f"{title.split()[0]} {name}").lower())
