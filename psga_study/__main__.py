import argparse
import contextlib
import importlib
import shutil
import subprocess
import sys
from functools import partial

from psga_study.params import InputError, load_params, root


def stage(notebook: str, parameters: list[str]) -> None:
    import papermill

    with contextlib.chdir(root()):
        found = sorted(root().glob(f"notebooks/**/{notebook}.ipynb"), key=lambda p: len(p.parts))
        if not found:
            raise InputError(f"there is no {notebook}.ipynb in notebooks/")
        values = dict(parameter.partition("=")[::2] for parameter in parameters)
        executed = "build/executed/" + "-".join([found[0].stem, *values.values()]) + ".ipynb"
        source = found[0].relative_to(root())
        papermill.execute_notebook(source, executed, values | {"output": "."}, engine_name="psga")


def share(program: str, arguments: list[str]) -> None:
    if not shutil.which(program):
        raise InputError(f"there is no command {program}")
    sys.exit(subprocess.call([program, *arguments]))


def warm(with_rivals: bool) -> None:
    from psga import rivals
    from psga.core.loop import Evolution
    from psga.core.random import new_stream

    params = load_params()
    searches = [rivals.search(*rival) for rival in params.rivals.items() if with_rivals]
    for name in params.generations:
        for search in partial(Evolution), *searches:
            run = iter(search(params.problem(name), params.settings(name), new_stream(0)))
            next(run), next(run, None)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m psga_study")
    add = parser.add_subparsers(dest="command", required=True).add_parser
    add("check", help="check params.yaml")
    add("upgrade", help="add to params.yaml the sections that it lacks")
    compare = add("compare", help="compare results with the committed ones")
    compare.add_argument("stages", nargs="*", help="by default, all")
    add("verdicts", help="print the verdict on each claim")
    refresh = add("refresh", help="update notebooks' outputs and the docs' tables")
    refresh.add_argument("notebooks", nargs="*", help="such as 04 or runs/; by default, all")
    add("html", help="build the HTML report in build/report")
    one = add("stage", help="run a notebook with papermill, and keep its results")
    one.add_argument("notebook", help="a name such as runs/seeds")
    one.add_argument("parameters", nargs="*", metavar="name=value")
    add("warm", help="compile the kernels now").add_argument("--with-rivals", action="store_true")
    other = add("share", help="run a command")
    other.add_argument("program")
    other.add_argument("arguments", nargs=argparse.REMAINDER)
    arguments = vars(parser.parse_args())
    command = arguments.pop("command")
    try:
        load_params()
        if here := {"stage": stage, "share": share, "warm": warm}.get(command):
            here(**arguments)  # type: ignore[operator]
        elif command != "check":
            importlib.import_module(f"psga_study.commands.{command}").main(**arguments)
    except InputError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("interrupted")


if __name__ == "__main__":
    main()
