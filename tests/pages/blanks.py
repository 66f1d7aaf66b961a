"""Where a drawn page shows neither a result nor a reason for having none."""

import json

from streamlit.testing.v1.element_tree import Block

HEADINGS = ("title", "header", "subheader")


def blanks(app):
    """In words, for a test's failure."""
    shown = list(_in_view(app.main))
    for node in shown:
        if _is_empty_result(node):
            yield f"a table or chart of nothing ({node.type})"
        for part in _parts_to_fill(node):
            if not any(map(_is_content, _in_view(part))):
                yield f"an empty {part.type} {getattr(part, 'label', '')}".strip()
    yield from _bare_headings([node for node in shown if node.type in HEADINGS or _is_content(node)])


def _children(node):
    return [child for _, child in sorted(getattr(node, "children", {}).items())]


def _is_shut(node):
    """A panel that has an id is drawn only when it is open."""
    return node.type == "expander" and node.proto.id and not node.proto.expanded


def _in_view(node):
    yield node
    children = [] if _is_shut(node) else _children(node)
    if node.type == "tab_container" and node.proto.tab_container.id:
        children = [children[node.proto.tab_container.default_tab_index]]
    for child in children:
        yield from _in_view(child)


def _parts_to_fill(node):
    """A page, a tab, a panel, or the main column of a row. The other columns may be there only for space."""
    if node.type in ("main", "tab", "expander"):
        yield node
    if columns := [child for child in _children(node) if child.type == "column"]:
        yield max(columns, key=lambda column: column.weight)


def _is_content(node):
    if isinstance(node, Block):
        return _is_shut(node)
    if node.type in ("markdown", "caption"):
        return bool(node.value.strip())
    return node.type not in (*HEADINGS, "empty", "space", "divider")


def _is_empty_result(node):
    """A table with no rows, or a chart with no marks. A grid to type in may well be empty."""
    if node.type == "html":
        return "<tbody></tbody>" in node.proto.body
    if node.type == "dataframe":
        return not node.proto.id and node.value.empty
    if node.type == "plotly_chart":
        traces = json.loads(node.proto.spec)["data"]
        return not any(trace.get(axis) for trace in traces for axis in ("x", "y", "z", "values"))
    return False


def _bare_headings(nodes):
    for node, following in zip(nodes, [*nodes[1:], None], strict=False):
        if node.type not in HEADINGS:
            continue
        if following is None or following.type in HEADINGS[: HEADINGS.index(node.type) + 1]:
            yield f'nothing under the heading "{node.value}"'
