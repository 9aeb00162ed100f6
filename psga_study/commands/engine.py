"""`papermill --engine psga`: a notebook's results arrive whole or not at all.

dvc.yaml marks outputs `persist`, so DVC leaves the old ones in place. The notebook writes to a
scratch folder, and only when it has succeeded do the new files move to the folder `output`.
"""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import papermill
from nbclient.exceptions import DeadKernelError
from papermill import engines
from papermill.clientwrap import PapermillNotebookClient
from ruamel.yaml import YAML

from psga_study.commands.kernel import own_kernel


class Engine(engines.Engine):
    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> Any:
        with own_kernel() as kernel:
            client = PapermillNotebookClient(nb_man, **kernel, stderr_file=sys.stderr)
            client.timeout, client.shutdown_kernel = options.get("execution_timeout"), "immediate"
            return client.execute(cleanup_kc=True)

    @classmethod
    def execute_notebook(cls, nb: Any, kernel_name: str, **options: Any) -> Any:
        record = nb.metadata.papermill
        given, allowed = record.parameters, papermill.inspect_notebook(record.input_path)
        if unknown := [name for name in given if name not in allowed]:  # papermill only warns
            sys.exit(f"error: there is no parameter {unknown[0]}; there are {', '.join(allowed)}")
        (build := Path(record.output_path).parent).mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=build) as scratch:
            for cell in nb.cells:
                if given.get("output") and "injected-parameters" in cell.metadata.tags:
                    cell.source += f"output = {os.path.relpath(scratch)!r}  # until it succeeds\n"
            options["progress_bar"] = False  # the notebooks that take long have bars of their own
            try:
                nb = super().execute_notebook(nb, kernel_name, **options)
            except (DeadKernelError, KeyboardInterrupt):
                sys.exit(f"error: {record.input_path} was interrupted, or its kernel died")
            for error in (o for c in nb.cells for o in c.get("outputs", []) if "ename" in o):
                sys.exit(f"error: {error.evalue}\n({error.ename} in {record.output_path})")
            _deliver(Path(scratch), Path(given.get("output") or "."))
        return nb


def _deliver(scratch: Path, folder: Path) -> None:
    written = {path.relative_to(scratch) for path in scratch.rglob("*") if path.is_file()}
    if missing := _promised() - written:
        sys.exit(f"error: the notebook did not write {', '.join(sorted(map(str, missing)))}")
    for name in written:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / name).replace(folder / name)


def _promised() -> set[Path]:
    """The outputs of the stage that DVC is running, such as "runs@G3", if it is running one."""
    name, _, key = os.environ.get("DVC_STAGE", "").partition("@")
    stage = YAML(typ="safe").load(Path("dvc.yaml"))["stages"].get(name, {}) if name else {}
    stage = stage.get("do", stage)
    entries = stage.get("outs", []) + stage.get("metrics", [])
    return {Path(path.replace("${key}", key)) for entry in entries for path in entry}
