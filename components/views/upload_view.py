"""The files for BikePed Portal and WSDOT, and the questions that the project does not answer."""

from functools import partial

import streamlit as st

from ..reports import uploads
from ..reports.subject import Subject
from . import downloads
from .fields import Form

LABELS = {
    "agency": "Your agency",
    "county": "County",
    "functional_classification": "Kind of road",
    "facility_type": "What people are on",
    "paved": "Paved",
    "make": "Make of counter",
}


def show(subject: Subject) -> None:
    with st.expander("Send the counts to BikePed Portal or WSDOT", key="uploads-panel", on_change="rerun") as panel:
        if not panel.open:
            return
        form = Form("portal", {})
        if asked := uploads.unknown(subject, {}):
            st.write(
                "BikePed Portal needs these too. An answer applies to each site that has no such column of its own."
            )
        for name, column in zip(asked, st.columns(3) * 2, strict=False):
            with column:
                if allowed := uploads.ASKED[name]:
                    form.one(
                        name,
                        LABELS[name],
                        {value: {"true": "Yes", "false": "No"}.get(value, value) for value in allowed},
                    )
                else:
                    form.text(name, LABELS[name], max_chars=150)
        with st.container(horizontal=True):
            is_asking = bool(uploads.unknown(subject, form.saved))
            downloads.button(
                "BikePed Portal's two files",
                partial(uploads.as_portal, subject, form.saved),
                "bikeped-portal.zip",
                disabled=is_asking,
            )
            downloads.button("WSDOT's upload file", partial(uploads.as_wsdot, subject), "wsdot-upload.csv")
        st.caption("They follow each service's published template, and have not been tried against the live service.")
