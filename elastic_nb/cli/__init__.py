"""The command line. Commands import what they need themselves, so that `--help` is quick."""

import io
import signal
import sys

from elastic_nb.cli.commands import app
from elastic_nb.errors import DesignError


def main() -> None:
    """Exit with 0 on success, 2 for bad input and 1 otherwise."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console that has no δ must not be an error
        sys.stdout.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(prog_name="elastic-nb")
    except DesignError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except (OSError, RuntimeError) as error:
        sys.exit(str(error))
    except SystemExit as stop:
        if stop.code == 128 + signal.SIGINT:  # how typer reports Ctrl-C
            sys.exit("Interrupted.")
        raise
