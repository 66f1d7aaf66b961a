"""The walk through a page's controls finds what it should, on pages made to fail."""

import pytest

from tests.browser.visitor import saved_project
from tests.pages.walk import Walk

FAILS_AT = {
    "menu": 'st.selectbox("A", [1, 2, 3], format_func="No. {}".format) == 2',
    "end of a long menu": 'st.selectbox("A", range(50)) == 49',
    "radio buttons": 'st.radio("A", [1, 2]) == 2',
    "none of several": 'not st.multiselect("A", [1, 2], [1])',
    "all of several": 'st.multiselect("A", [1, 2]) == [1, 2]',
    "pills": 'st.pills("A", [1, 2], selection_mode="multi") == [1, 2]',
    "no segment": 'st.segmented_control("A", [1, 2], default=1) is None',
    "toggle": 'st.toggle("A")',
    "check box": 'not st.checkbox("A", True)',
    "slider": 'st.slider("A", 0, 9) == 9',
    "range": 'st.slider("A", 0, 9, (2, 4)) == (0, 0)',
    "slider of options": 'st.select_slider("A", ["low", "high"]) == "high"',
    "tab": 'st.tabs(["A", "B"], on_change="rerun")[1].open',
    "panel": 'st.expander("A", on_change="rerun").open',
    "popover": 'st.popover("A", on_change="rerun").open',
    "revealed": 'st.radio("A", [1, 2, 3]) == 3 and st.toggle("B") and st.radio("C", [1, 2]) == 2',
}
BLANKS = {
    'st.title("A")': "an empty main",
    'st.columns([5, 2])[1].write("A")': "an empty column",
    'st.write("A"); st.header("B"); st.header("C"); st.write("D")': 'nothing under the heading "B"',
    "st.dataframe([])": "a table or chart of nothing (dataframe)",
    'st.plotly_chart({"data": [{"type": "bar", "x": [], "y": []}]})': "a table or chart of nothing (plotly_chart)",
}


@pytest.fixture
def faults_on(tmp_path):
    def walk(code):
        (tmp_path / "made.py").write_text(f"import streamlit as st\n{code}\n")
        return Walk(saved_project({})).faults_on(str(tmp_path / "made"))

    return walk


@pytest.mark.parametrize("kind", FAILS_AT)
def test_a_fault_behind_each_kind_of_control_is_reached(kind, faults_on):
    faults = faults_on(f'if {FAILS_AT[kind]}: st.header("Reached")')
    assert faults['nothing under the heading "Reached"']


@pytest.mark.parametrize(("code", "fault"), BLANKS.items())
def test_each_kind_of_blank_is_seen(code, fault, faults_on):
    assert fault in faults_on(code)


def test_a_crash_is_given_with_the_steps_to_it(faults_on):
    assert list(faults_on('st.write(1 / st.radio("Divide by", [1, 0]))').values()) == [[("Divide by", "0")]]
