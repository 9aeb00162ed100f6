"""Commands of `python -m psga_study` that only an earlier release's files need."""

import contextlib
import io
import shutil
import subprocess
import sys
from functools import partial

from ruamel.yaml import YAML

from psga_study.params import InputError, load_params, root
from psga_study.params_values import UNREAD


def upgrade() -> None:
    """Append to an older params.yaml the sections that it lacks, at their defaults.

    The file loads without them, but DVC refuses a stage whose parameters are not written down.
    """
    params, text = load_params(), io.StringIO()
    written = set(YAML(typ="safe").load(root() / "params.yaml"))
    missing = params.model_dump(mode="json", exclude=written | UNREAD)
    if missing:
        YAML().dump(missing, text)
        with (root() / "params.yaml").open("a", encoding="utf-8") as file:
            file.write("\n" + text.getvalue())
        print(f"params.yaml: added {', '.join(missing)}, at their defaults")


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
    searches = [rivals.configured(*rival) for rival in params.rivals.items() if with_rivals]
    for name in params.generations:
        for search in partial(Evolution), *searches:
            run = iter(search(params.problem(name), params.settings(name), new_stream(0)))
            next(run), next(run, None)
