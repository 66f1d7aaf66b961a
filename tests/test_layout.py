import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FORBIDDEN = {
    "core": {"streamlit", "streamlit_folium", "plotly", "folium", "components", "pages", "app", "cli"},
    "components": {"pages", "app", "cli"},
    "components/reports": {"streamlit", "streamlit_folium"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_imports_point_one_way(folder):
    wrong = {str(path): set(imported(path)) & FORBIDDEN[folder] for path in (ROOT / folder).rglob("*.py")}
    assert not {path: names for path, names in wrong.items() if names}
