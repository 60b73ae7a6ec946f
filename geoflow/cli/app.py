"""The ``geoflow`` program: its commands, and how failures reach the user."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from geoflow.errors import GeoflowError, InputError
from geoflow.version import __version__

# Each is a module of this package whose ``command`` is a function, or a Typer for subcommands.
COMMANDS = (
    "demo", "compare", "profile", "init", "run", "batch", "network", "fetch", "cache", "models", "truck",
    "train", "timetable", "maintain",
)  # fmt: skip


def _print_version(asked: bool) -> None:
    if asked:
        print(f"geoflow {__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Freight energy and emissions on true gradient profiles, from OpenStreetMap and a DEM.

    Start with `geoflow demo`.
    """


def build_app(names: Sequence[str] = COMMANDS) -> typer.Typer:
    """The program with the commands in ``names``."""
    app = typer.Typer(
        callback=_overview,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    for name in names:
        command = import_module(f"geoflow.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def execute(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    named = [name for name in arguments[:1] if name in COMMANDS]
    try:
        build_app(named or COMMANDS)(args=list(arguments) or ["--help"], prog_name="geoflow")
    except SystemExit as stop:
        return int(stop.code or 0)
    except GeoflowError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        print("Error: out of memory. Use a smaller extract or fewer workers.", file=sys.stderr)
        return 1
    except Exception as error:
        if os.environ.get("GEOFLOW_DEBUG"):
            raise
        print(
            f"Error: {type(error).__name__}: {error}\nThis looks like a fault in geoflow. "
            "Run again with GEOFLOW_DEBUG=1 for a traceback to report.",
            file=sys.stderr,
        )
        return 1
    return 0


def _keep_stdout_to_python() -> None:
    """HiGHS now and then prints a debugging line from C, which would spoil the JSON."""
    if (console := sys.__stdout__) is not None and sys.stdout is console:
        sys.stdout = os.fdopen(os.dup(1), "w", encoding=console.encoding)
        os.dup2(nowhere := os.open(os.devnull, os.O_WRONLY), 1)
        os.close(nowhere)


def main() -> None:
    """The console script."""
    # No matrix here is large enough to gain from threads, and idle ones spin against a batch's workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _keep_stdout_to_python()
    for stream in (sys.stdout, sys.stderr):
        # A console in a legacy code page must not fail on a Greek station name.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # Importing makes many objects and little garbage. Collecting them, then and at exit, is a tenth of a short run.
    gc.set_threshold(100_000, 20, 100)
    status = execute(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
