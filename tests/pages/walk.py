"""A walk through every value of every control on a page."""

from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.testing.v1 import AppTest

from core.project import store
from tests.page import script
from tests.pages.blanks import blanks
from tests.pages.controls import controls_on


class Walk:
    """Each value is tried once, from the page as it opened or after the steps that first revealed it.

    A step is a control's name and a value. What it saves in the project is taken back before the next control.
    """

    # Each AppTest would search every installed package for components, which takes longer than most pages.
    components = None

    def __init__(self, project):
        self.project = project
        self.path = store.find(project).path
        self.as_saved = self.path.read_bytes()

    def faults_on(self, page, sets_controls=True):
        """Each exception and blank, with the first steps that led to it."""
        self.page = page
        self.tried = set()
        self.faults = {}
        self._open([])
        if sets_controls:
            self._try_new_values([])
        return self.faults

    def _open(self, steps):
        """In a new session, on the project as it was saved."""
        self.path.write_bytes(self.as_saved)
        self.app = AppTest.from_function(script, default_timeout=120, args=(self.page,))
        self.app.query_params["project"] = self.project
        self.app._bidi_component_manager = Walk.components
        self.app.run()
        Walk.components = self.app._bidi_component_manager
        self.taken = []
        self._look()
        for step in steps:
            self._take(*step)

    def _take(self, name, value):
        # As a browser does. AppTest's own setters want the object behind an option, which only the page knows.
        self.app._run(WidgetStates(widgets=[self.controls[name].state(value)]))
        self.taken.append((name, value))
        self._look()

    def _look(self):
        self.controls = controls_on(self.app)
        crashes = [error.message for error in self.app.exception]
        for fault in crashes or blanks(self.app):
            self.faults.setdefault(fault, [(label, value) for (label, _), value in self.taken])

    def _untried(self):
        return [
            (name, value)
            for name, control in self.controls.items()
            for value in dict.fromkeys(control.values)
            if value != control.current and (name, value) not in self.tried
        ]

    def _try_new_values(self, steps):
        if self.taken != steps and self._untried():
            self._open(steps)
        untried = self._untried()
        self.tried.update(untried)
        self.tried.update((name, control.current) for name, control in self.controls.items())
        for name, value in untried:
            if not self._can_go_on(steps, name, value):
                self._open(steps)
            self._take(name, value)
            self._try_new_values([*steps, (name, value)])

    def _can_go_on(self, steps, name, value):
        """Going straight from one of a control's values to the next saves opening the page again."""
        since = self.taken[len(steps) :]
        if self.taken[: len(steps)] != steps or any(other != name for other, _ in since):
            return False
        control = self.controls.get(name)
        return control is not None and value in control.values
