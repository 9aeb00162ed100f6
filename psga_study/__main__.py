import argparse
import importlib
import sys

from psga._moved import moved_names
from psga_study.params import InputError, load_params


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m psga_study")
    add = parser.add_subparsers(dest="command", required=True, metavar="command").add_parser
    add("check", help="check params.yaml")
    compare = add("compare", help="compare results with the committed ones")
    compare.add_argument("stages", nargs="*", help="by default, all")
    compare.add_argument("--before", action="store_true", help="only see that it will be possible")
    add("verdicts", help="print the verdict on each claim")
    refresh = add("refresh", help="update notebooks' outputs and the docs' tables")
    refresh.add_argument("notebooks", nargs="*", help="such as 04 or runs/; by default, all")
    add("html", help="build the HTML report in build/report")
    add("upgrade", help="add to an older params.yaml the sections that it lacks")
    one = add("stage")
    one.add_argument("notebook", help="a name such as runs/seeds")
    one.add_argument("parameters", nargs="*", metavar="name=value")
    add("warm").add_argument("--with-rivals", action="store_true")
    other = add("share")
    other.add_argument("program")
    other.add_argument("arguments", nargs=argparse.REMAINDER)
    arguments = vars(parser.parse_args())
    command = arguments.pop("command")
    try:
        if command != "compare":  # which ends in words of its own
            load_params()
        if command in ("upgrade", "stage", "warm", "share"):  # kept for old callers
            getattr(importlib.import_module("psga_study.legacy.commands"), command)(**arguments)
        elif command != "check":
            importlib.import_module(f"psga_study.commands.{command}").main(**arguments)
    except InputError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("interrupted")


__getattr__ = moved_names("psga_study.__main__")

if __name__ == "__main__":
    main()
