"""Every control on every page is set to each of its values. No page may crash, or go blank without a reason.

Pages are found in their folder and controls on the drawn page, so a new one needs no line here. The controls are the
menus, radio buttons, pills, switches, sliders, tabs and panels, with those that others reveal. Buttons, uploads and
typed text are left to other tests.

A list of more than eight values is of like ones, such as sites or hours, and only its first and last are tried.
A menu that takes several is tried with none, with each of those alone, and with all. Controls are not tried in pairs.
"""

from functools import partial
from pathlib import Path

import pytest
from streamlit.testing.v1.util import patch_config_options

from core.project import examples, store
from tests.pages import awkward
from tests.pages.walk import Walk

PAGES = sorted(path.stem for path in (Path(__file__).parents[2] / "pages").glob("[a-z]*.py"))
PROJECTS = {save.__name__: save for save in awkward.PROJECTS}
for example in examples.listed():
    PROJECTS[example] = partial(store.create, partial(examples.copy, example))
# What a project has counted matters little to these pages. They open on every project, but are walked through on few.
WALKED_ONLY_ON = {
    "add": ["one_count", "annual_volumes_only"],
    "calculator": ["one_count", "auckland"],
    "methods": ["one_count"],
}


@pytest.mark.parametrize("name", PROJECTS)
def test_no_value_of_any_control_crashes_or_blanks_a_page(name):
    walk = Walk(PROJECTS[name]())
    faults = []
    with patch_config_options({"client.showErrorDetails": "full"}):
        for page in PAGES:
            found = walk.faults_on(page, sets_controls=name in WALKED_ONLY_ON.get(page, PROJECTS))
            faults += [f"{page}: {fault}, after {steps}" for fault, steps in found.items()]
    assert not faults, "\n".join(faults)
