"""The controls on a drawn page, with the values that a browser would send for each."""

from collections import Counter
from typing import NamedTuple

from streamlit.proto.WidgetStates_pb2 import WidgetState

# A longer list is of like values, such as sites, dates or hours. Its first and last stand for the rest.
LONGEST_TRIED_WHOLE = 8


class Control(NamedTuple):
    """`field` is the part of Streamlit's WidgetState that holds its value."""

    id: str
    label: str
    field: str
    values: tuple
    current: object

    def state(self, value):
        if isinstance(value, tuple):
            return WidgetState(id=self.id, **{self.field: {"data": value}})
        return WidgetState(id=self.id, **{self.field: value})


def controls_on(app):
    """Those that draw the page again, by label and by number among those of that label, since ids do not last."""
    controls = {}
    alike = Counter()
    for node in app._tree:
        if node.type not in READERS or _is_inert(node):
            continue
        control = READERS[node.type](node)
        if control.id:
            alike[control.label] += 1
            controls[control.label, alike[control.label]] = control
    return controls


def _is_inert(node):
    """A control in a form does nothing until the form's button is pressed."""
    return getattr(node.proto, "disabled", False) or getattr(node.proto, "form_id", "")


def _sampled(options):
    if len(options) <= LONGEST_TRIED_WHOLE:
        return tuple(options)
    return options[0], options[-1]


def _one_of(node):
    current = None if node.index is None or not node.options else node.options[node.index]
    return Control(node.id, node.label, "string_value", _sampled(node.options), current)


def _each_alone(options):
    return tuple((option,) for option in _sampled(options))


def _several_of(node):
    """None, each alone, and as many as it takes."""
    most = tuple(node.options[: node.max_selections or None])
    values = ((), *_each_alone(node.options), most)
    return Control(node.id, node.label, "string_array_value", values, tuple(node.values))


def _buttons(node):
    """Pills and segmented controls."""
    values = _each_alone(node.options)
    if not node.proto.required:
        values += ((),)
    if node.proto.click_mode == node.proto.MULTI_SELECT:
        values += (tuple(node.options),)
    return Control(node.id, node.proto.label, "string_array_value", values, tuple(node.formatted_values))


def _switch(node):
    return Control(node.id, node.label, "bool_value", (False, True), node.value)


def _slider(node):
    """Each end, for one handle or for two."""
    current = tuple(node._widget_state.double_array_value.data)
    values = tuple((end,) * len(current) for end in (node.min, node.max))
    return Control(node.id, node.label, "double_array_value", values, current)


def _slider_of_options(node):
    current = tuple(node._widget_state.string_array_value.data)
    values = tuple((option,) * len(current) for option in _sampled(node.options))
    return Control(node.id, node.label, "string_array_value", values, current)


def _tabs(node):
    tabs = node.proto.tab_container
    labels = tuple(tab.label for tab in node.children.values())
    return Control(tabs.id, "Tab", "string_value", labels, labels[tabs.default_tab_index])


def _expander(node):
    return Control(node.proto.id, node.label, "bool_value", (False, True), node.proto.expanded)


def _popover(node):
    popover = node.proto.popover
    return Control(popover.id, popover.label, "bool_value", (False, True), popover.open)


READERS = {
    "selectbox": _one_of,
    "radio": _one_of,
    "multiselect": _several_of,
    "button_group": _buttons,
    "checkbox": _switch,
    "toggle": _switch,
    "slider": _slider,
    "select_slider": _slider_of_options,
    "tab_container": _tabs,
    "expander": _expander,
    "popover": _popover,
}
