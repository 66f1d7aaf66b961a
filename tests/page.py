"""A page run without a browser."""

import re

from streamlit.testing.v1 import AppTest

TABS = {"profiles": "profile-tab", "program": "program-part", "grant": "grant-part", "streets": "street-part"}


def script(name):
    import runpy
    from unittest.mock import patch

    import streamlit as st

    from components.state import session
    from components.views import frame
    from core.base.errors import InputError
    from core.base.package import DATA

    session.begin()
    try:
        # Links need the navigation, which a page run alone lacks.
        with patch.object(st, "page_link", lambda _, label, **__: st.caption(label)), session.drawing():
            runpy.run_path(str(DATA.parent / "pages" / f"{name}.py"))
    except InputError as error:
        frame.refuse(error)


class Page:
    def __init__(self, name, project, tab=None, **parameters):
        self.name, self.tab = name, tab
        self.app = AppTest.from_function(script, default_timeout=120, args=(name,))
        self.app.query_params.update(parameters, project=project)
        self.run()

    def run(self, tab=None):
        self.tab = tab or self.tab
        if self.tab:
            self.app.session_state[TABS[self.name]] = self.tab
        assert not self.app.run().exception
        return self

    def find(self, kind, label):
        return next(own for own in getattr(self.app, kind) if own.label.startswith(label))

    def press(self, label):
        self.find("button", label).click()
        self.run()

    def upload(self, label, name, content):
        self.find("file_uploader", label).set_value((name, content.encode(), "text/csv"))
        self.run()

    @property
    def text(self):
        kinds = ("markdown", "caption", "info", "warning", "error")
        words = [own.value for kind in kinds for own in getattr(self.app, kind)]
        words += [own.label for own in self.app.button] + [own.proto.body for own in self.app.get("html")]
        return re.sub(r"[\\\u2060]", "", " ".join(words))
