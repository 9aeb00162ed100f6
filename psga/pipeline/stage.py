"""Run a notebook as a stage, so that its results arrive whole or not at all.

dvc.yaml marks outputs `persist`, so DVC leaves the old ones in place. The notebook writes to a
scratch folder, and only when it has succeeded do the new files replace the old.
"""

import os
import sys
import tempfile
from pathlib import Path

from jupyter_client.manager import KernelManager
from ruamel.yaml import YAML

from psga.pipeline.kernel import kernel
from psga.study.params import InputError, root


def main(notebook: str, parameters: list[str]) -> None:
    with kernel(root()) as manager:
        run(notebook, parameters, os.environ.get("DVC_STAGE", ""), manager)


def run(notebook: str, parameters: list[str], address: str, manager: KernelManager) -> None:
    source, build = root() / "notebooks" / f"{notebook}.ipynb", root() / "build" / "executed"
    if not source.is_file():
        raise InputError(f"there is no notebooks/{source.name}")
    values = dict(parameter.partition("=")[::2] for parameter in parameters)
    build.mkdir(parents=True, exist_ok=True)
    executed = build / ("-".join([notebook, *values.values()]) + ".ipynb")
    with tempfile.TemporaryDirectory(dir=build) as scratch:
        execute(source, executed, values | {"output": scratch}, manager)
        written = {p.relative_to(scratch) for p in Path(scratch).rglob("*") if p.is_file()}
        if missing := declared_outputs(address) - written:
            raise InputError(f"{notebook} did not write {', '.join(sorted(map(str, missing)))}")
        for name in written:
            (root() / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).replace(root() / name)


def execute(source: Path, executed: Path, values: dict[str, str], manager: KernelManager) -> None:
    import papermill  # only now, so that it loads while the kernel starts
    from nbclient.exceptions import DeadKernelError

    allowed = papermill.inspect_notebook(source)
    if unknown := [name for name in values if name not in allowed]:  # papermill would only warn
        raise InputError(
            f"{source.stem} has no parameter {unknown[0]}; it has {', '.join(allowed)}"
        )
    options = {
        "progress_bar": False,
        "request_save_on_cell_execute": False,
        "stderr_file": sys.stderr,
    }
    try:
        papermill.execute_notebook(source, executed, values, km=manager, **options)
    except papermill.PapermillExecutionError as error:
        raise InputError(
            f"{error.evalue}\n({error.ename} in {executed.relative_to(root())})"
        ) from None
    except DeadKernelError:
        raise InputError(f"the kernel died while it ran {source.name}") from None


def declared_outputs(address: str) -> set[Path]:
    """The files that dvc.yaml promises for a stage, such as "runs@G3"; none for an unknown one."""
    name, _, key = address.partition("@")
    stage = YAML(typ="safe").load(root() / "dvc.yaml")["stages"].get(name, {})
    stage = stage.get("do", stage)
    entries = stage.get("outs", []) + stage.get("metrics", [])
    return {Path(path.replace("${key}", key)) for entry in entries for path in entry}
