"""Install what the tests need, and run them. Any arguments go to pytest."""

import sys

import environment

if __name__ == "__main__":
    environment.prepare("[test,lint]")
    sys.exit(environment.run("-m", "pytest", "--numprocesses=2", "--dist=worksteal", *sys.argv[1:]))
