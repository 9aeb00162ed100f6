"""`python -m psga_study`: read the command line, and call the command that it names."""

import argparse
import sys
from collections.abc import Callable
from importlib import import_module

from psga._moved import moved_names
from psga_study.params import InputError, load_params

# This looks up a name that has moved out of this module, and returns it from its new place.
__getattr__ = moved_names("psga_study.__main__")

# These commands are kept because files from earlier releases call them. Their functions have moved
# out of this module, so `__getattr__` finds them.
OLD_COMMANDS = ("stage", "warm", "share")


def main() -> None:
    arguments = vars(_parser().parse_args())
    command = arguments.pop("command")
    try:
        if command != "compare":  # `compare` loads params.yaml itself, to word its own error.
            load_params()
        if command != "check":  # `check` does nothing but load params.yaml.
            _function_of(command)(**arguments)
    except InputError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("interrupted")


def _function_of(command: str) -> Callable[..., None]:
    """The function behind a command. Each is imported only when used, because some load slowly."""
    if command in OLD_COMMANDS:
        return __getattr__(command)
    if command == "upgrade":  # `upgrade` converts an old params.yaml, so it is in `legacy`.
        return import_module("psga_study.legacy.commands").upgrade
    return import_module(f"psga_study.commands.{command}").main


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m psga_study")
    commands = parser.add_subparsers(dest="command", required=True, metavar="command")

    commands.add_parser("check", help="check params.yaml")

    compare = commands.add_parser("compare", help="compare results with the committed ones")
    compare.add_argument("stages", nargs="*", help="by default, all")
    compare.add_argument(
        "--before",
        action="store_true",
        help="only check, before a rerun, that its results can be compared",
    )
    compare.add_argument("--written-after", metavar="FILE", help="refuse results older than FILE")

    commands.add_parser("verdicts", help="print the verdict on each claim")

    refresh = commands.add_parser("refresh", help="update notebooks' outputs and the docs' tables")
    refresh.add_argument("notebooks", nargs="*", help="such as 04 or runs/; by default, all")

    commands.add_parser("html", help="build the HTML report in build/report")
    commands.add_parser("upgrade", help="add to an older params.yaml the sections that it lacks")

    # The old commands have no help text, so `--help` does not list them.
    stage = commands.add_parser("stage")
    stage.add_argument("notebook", help="a name such as runs/seeds")
    stage.add_argument("parameters", nargs="*", metavar="name=value")

    warm = commands.add_parser("warm")
    warm.add_argument("--with-rivals", action="store_true")

    share = commands.add_parser("share")
    share.add_argument("program")
    share.add_argument("arguments", nargs=argparse.REMAINDER)
    return parser


if __name__ == "__main__":
    main()
