"""`python -m psga_study`: the commands that the Makefile calls."""

import argparse
import sys
from importlib import import_module

from psga_study.files import InputError

COMMANDS = {
    "compare": "compare the results with the committed ones",
    "html": "build the HTML report in build/report",
    "refresh": "update the notebooks' stored outputs, and the docs' tables",
    "upgrade": "bring an earlier release's params.yaml up to date, and check it",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m psga_study")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    commands.choices["refresh"].add_argument("notebooks", nargs="*", help="such as 04 or runs/")
    arguments = vars(parser.parse_args())
    command = import_module(f"psga_study.commands.{arguments.pop('command')}")
    try:
        command.main(**arguments)
    except InputError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
