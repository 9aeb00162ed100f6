import argparse
import gc
import importlib
import sys

from psga.study.params import InputError, load_params


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m psga.pipeline")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("check", help="check params.yaml")
    warm = commands.add_parser("warm", help="compile the kernels that Table 1 needs")
    warm.add_argument("--with-rivals", action="store_true", help="and those of the rivals")
    stage = commands.add_parser("stage", help="run a notebook with papermill, as DVC does")
    stage.add_argument("notebook", help="a name such as 03_table1_runs")
    stage.add_argument("parameters", nargs="*", metavar="name=value")
    share = commands.add_parser("share", help="run a command whose stages share one kernel")
    share.add_argument("program", help="such as dvc")
    share.add_argument("arguments", nargs=argparse.REMAINDER)
    compare = commands.add_parser("compare", help="compare results with the committed ones")
    compare.add_argument("stages", nargs="*", help="by default, all")
    commands.add_parser("verdicts", help="print the verdict on each claim")
    refresh = commands.add_parser("refresh", help="update notebooks' outputs and the docs' tables")
    refresh.add_argument("notebooks", nargs="*", help="by default, all")
    commands.add_parser("html", help="build the HTML report in build/report")
    arguments = vars(parser.parse_args())
    try:
        load_params()
        if (command := arguments.pop("command")) != "check":
            importlib.import_module(f"psga.pipeline.{command}").main(**arguments)
    except InputError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("interrupted")


if __name__ == "__main__":
    main()
    gc.freeze()  # skips the last garbage collection, which is slow with Numba loaded
