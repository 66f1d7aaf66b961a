"""Start the dashboard's server."""

import os
import sys
from pathlib import Path

SHARING = "SCREENLINE_SHARING"
THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")


def is_shared() -> bool:
    """Whether projects are reached only through their links. Behind a proxy everyone looks local, so it is a mode."""
    return os.environ.get(SHARING, "0") not in ("", "0")


def run(app: Path, port: int | None, host: str | None, shared: bool, domains: list[str]) -> None:
    """Go through `streamlit run`, which alone reads the theme and settings that lie beside the app."""
    from streamlit.web.cli import main

    flags = [f"--server.{name}={value}" for name, value in {"port": port, "address": host}.items() if value]
    if shared or domains or (host and host not in THIS_COMPUTER):
        os.environ[SHARING] = "1"
        print("Shared mode: projects are reached only through their links.", file=sys.stderr)
        flags += [f"--server.allowedHosts={name}" for name in ([*domains, *THIS_COMPUTER] if domains else ["*"])]
    main(["run", str(app), *flags], prog_name="screenline")
