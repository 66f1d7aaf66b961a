"""The command line: arguments in, CSV out. Each command is a file in components/commands."""

import errno
import gc
import os
import sys
from pathlib import Path

import typer

# Streamlit does the same for app.py, so the commands and the pages import alike.
sys.path.insert(0, str(Path(__file__).resolve().parent))

from components import installed

if __package__ == "screenline":
    installed.share_core()

from components.commands import (
    add,
    advise,
    annual,
    atp,
    backtest,
    check,
    classify,
    dashboard,
    effect,
    estimate,
    export,
    factors,
    network,
    plan,
    read,
    report,
    totals,
    trend,
)
from components.commands.arguments import sharing
from components.commands.file_arguments import file_options
from components.commands.setting_arguments import setting_options
from core.base import InputError, NeedsAnswerError

READING, ESTIMATING = sharing(file_options), sharing(file_options, setting_options)

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(dashboard.run)
app.command("read", cls=READING)(read.run)
app.command("check", cls=READING)(check.run)
app.command("classify", cls=ESTIMATING)(classify.run)
app.command("estimate", cls=ESTIMATING)(estimate.run)
app.command("totals", cls=ESTIMATING)(totals.run)
app.command("trend", cls=ESTIMATING)(trend.run)
app.command("effect", cls=ESTIMATING)(effect.run)
app.command("advise", cls=ESTIMATING)(advise.run)
app.command("annual", cls=ESTIMATING)(annual.run)
app.command("factors", cls=ESTIMATING)(factors.run)
app.command("backtest", cls=ESTIMATING)(backtest.run)
app.command("add", cls=READING)(add.run)
app.command("report", cls=ESTIMATING)(report.run)
app.command("export", cls=ESTIMATING)(export.run)
app.command("network")(network.run)
app.command("atp", cls=READING)(atp.run)
app.command("plan")(plan.run)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):  # Windows would write its own code page
            reconfigure(encoding="utf-8", errors="backslashreplace")
    sys.dont_write_bytecode = True  # on a full disk, Python would cache half a module and fail on it ever after
    gc.freeze()  # what the imports made need not be searched for garbage again
    try:
        app()
    except NeedsAnswerError as error:
        print(f"Error: {error.question.with_options()}", file=sys.stderr)
        sys.exit(2)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        # Python would try to write the rest again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        print(f"Error: The output was cut short ({error.strerror}). Free some space, and try again.", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
