"""`screenline` with no command, which starts the dashboard."""

import os
import sys
from typing import Annotated

import typer
from typer import Option

from core.base import DATA

from ..state.sharing import SHARING

THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")


def run(
    context: typer.Context,
    port: Annotated[int | None, Option(min=1, max=65535, help="The dashboard's port.")] = None,
    host: Annotated[str | None, Option(help="The address to listen on. By default, this computer only.")] = None,
    shared: Annotated[bool, Option("--shared", help="Reach projects only through their links.")] = False,
    domains: Annotated[list[str] | None, Option("--domain", help="A name that visitors type, in shared mode.")] = None,
) -> None:
    """Annual walking and cycling volumes from short counts. With no command, opens the dashboard."""
    if context.invoked_subcommand:
        return
    # Only `streamlit run` reads the theme and settings that lie beside the app.
    from streamlit.web.cli import main

    flags = [f"--server.{name}={value}" for name, value in {"port": port, "address": host}.items() if value]
    if shared or domains or (host and host not in THIS_COMPUTER):
        os.environ[SHARING] = "1"
        print("Shared mode: projects are reached only through their links.", file=sys.stderr)
        flags += [f"--server.allowedHosts={name}" for name in ([*domains, *THIS_COMPUTER] if domains else ["*"])]
    main(["run", str(DATA.parent / "app.py"), *flags], prog_name="screenline")
