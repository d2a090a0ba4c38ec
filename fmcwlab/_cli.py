"""The ``fmcwlab`` command. Each subcommand is a module of ``_commands``."""

import argparse
import io
import sys
from collections.abc import Sequence

from . import __version__
from ._commands import clean, data, reproduce, start


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="fmcwlab", description="Learn, simulate and remove FMCW radar interference."
    )
    parser.add_argument("--version", action="version", version=f"fmcwlab {__version__}")
    subparsers = parser.add_subparsers(title="commands", dest="command", required=True)
    for command in clean, data, reproduce, start:
        name = command.__name__.rpartition(".")[2]
        summary = (command.__doc__ or "").partition("\n")[0]
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    # On Windows, a pipe takes only the letters of a code page.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    args = parser.parse_args(argv)
    try:
        return args.run(args)
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        print(f"fmcwlab {args.command}: {str(error) or repr(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"fmcwlab {args.command}: interrupted.", file=sys.stderr)
        return 130
