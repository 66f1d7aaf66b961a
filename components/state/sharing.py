"""Whether the dashboard is hosted for others."""

import os

SHARING = "SCREENLINE_SHARING"


def is_shared() -> bool:
    """Whether projects are reached only through their links. Behind a proxy everyone looks local, so it is a mode."""
    return os.environ.get(SHARING, "0") not in ("", "0")
