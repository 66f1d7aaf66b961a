"""Install Screenline if need be, and open the dashboard. Any arguments go to the `screenline` command."""

import sys
from pathlib import Path

import environment

if __name__ == "__main__":
    environment.prepare()
    sys.exit(environment.run(str(environment.ROOT / "cli.py"), *sys.argv[1:], folder=Path.cwd()))
