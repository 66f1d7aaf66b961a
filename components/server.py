"""Start the dashboard's server."""

from pathlib import Path


def run(app: Path, port: int | None, host: str | None) -> None:
    """Go through `streamlit run`, which alone reads the theme and settings that lie beside the app."""
    from streamlit.web.cli import main

    flags = {"server.port": port, "server.address": host}
    main(["run", str(app), *(f"--{name}={value}" for name, value in flags.items() if value)], prog_name="screenline")
