"""`papermill --engine psga`: a notebook's results arrive whole or not at all.

dvc.yaml marks outputs `persist`, so DVC leaves the old ones in place. The notebook writes to a
scratch folder, and only when it has succeeded do the new files move to the folder `output`.
"""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from nbclient.exceptions import DeadKernelError
from papermill import engines
from papermill.clientwrap import PapermillNotebookClient
from papermill.exceptions import PapermillExecutionError
from papermill.execute import raise_for_execution_errors
from papermill.log import logger
from papermill.translators import PythonTranslator
from ruamel.yaml import YAML

from psga_study.commands.kernel import clean_environment, own_kernel

DEAD_KERNEL = 138  # papermill's own exit status for that


class Engine(engines.Engine):
    @classmethod
    def execute_managed_notebook(
        cls,
        nb_man: Any,
        kernel_name: str,
        start_timeout: int = 60,
        execution_timeout: int | None = None,
        stderr_file: Any = None,
        input_path: Any = None,
        **options: Any,
    ) -> Any:
        """As papermill's own engine, but in our kernel, and with progress bars in view."""
        options |= {"startup_timeout": start_timeout, "timeout": execution_timeout}
        options |= {"stderr_file": stderr_file or sys.stderr, "shutdown_kernel": "immediate"}
        with own_kernel() as kernel:
            client = PapermillNotebookClient(nb_man, **kernel, log=logger, **options)
            return client.execute(cleanup_kc=True, env=clean_environment())

    @classmethod
    def execute_notebook(cls, nb: Any, kernel_name: str, **options: Any) -> Any:
        record = nb.metadata.papermill
        cells = [cell for cell in nb.cells if "parameters" in cell.metadata.tags][:1]
        allowed = [each.name for cell in cells for each in PythonTranslator.inspect(cell)]
        given = record.parameters
        if unknown := [name for name in given if name not in allowed]:  # papermill only warns
            sys.exit(f"error: there is no parameter {unknown[0]}; there are {', '.join(allowed)}")
        folder = Path(str(given.get("output") or "."))
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
            sys.exit(f"error: cannot write to the folder {folder}")
        (build := Path(record.output_path or ".").parent).mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=build) as scratch:
            for cell in nb.cells:
                if given.get("output") and "injected-parameters" in cell.metadata.tags:
                    cell.source += f"output = {os.path.relpath(scratch)!r}  # until it succeeds\n"
            options["progress_bar"] = "--progress-bar" in sys.argv  # long stages have their own
            try:
                nb = super().execute_notebook(nb, kernel_name, **options)
                raise_for_execution_errors(nb, record.output_path)  # papermill asks too late for us
            except KeyboardInterrupt:
                sys.exit(f"error: {record.input_path} was interrupted")
            except DeadKernelError:
                print(
                    f"error: {record.input_path} was interrupted, or its kernel died",
                    file=sys.stderr,
                )
                sys.exit(DEAD_KERNEL)
            except PapermillExecutionError as error:
                place = f"{error.ename} in cell [{error.exec_count}] of {record.output_path}"
                sys.exit(f"error: {error.evalue or 'a cell failed'}\n({place})")
            _deliver(Path(scratch), folder, _promised(redirected=bool(given.get("output"))))
        return nb


def _deliver(scratch: Path, folder: Path, promised: list[str]) -> None:
    targets = {p: folder / p.relative_to(scratch) for p in scratch.rglob("*") if p.is_file()}
    written = {str(p.resolve()) for file in targets.values() for p in (file, *file.parents)}
    if missing := [out for out in promised if not any(map(_pattern(out).fullmatch, written))]:
        sys.exit(f"error: the notebook did not write {', '.join(sorted(missing))}")
    # A rename is safe, but cannot cross file systems. So all are first copied beside their places.
    copies = {target: target.with_name(f".{target.name}.new") for target in targets.values()}
    try:
        for source, target in targets.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copies[target])
        for target, copy in copies.items():
            copy.replace(target)
    except OSError as error:
        kept = scratch.rename(scratch.with_name(f"undelivered-{scratch.name}"))
        sys.exit(f"error: {error}\nThe results are in {kept}")
    finally:
        for copy in filter(Path.exists, copies.values()):
            copy.unlink()


def _promised(redirected: bool) -> list[str]:
    """The files and folders that the notebook owes to DVC's stage, such as "runs@G3", if any.

    DVC's own parser would take two seconds for each stage.
    """
    address, _, key = os.environ.get("DVC_STAGE", "").partition("@")
    files = (folder / "dvc.yaml" for folder in (Path.cwd(), *Path.cwd().parents))  # for `wdir`
    if not address or not (file := next(filter(Path.exists, files), None)):
        return []
    stage = YAML(typ="safe").load(file).get("stages", {}).get(address.rpartition(":")[2], {})
    stage = stage.get("do", stage)
    commands = stage.get("cmd", "")
    if len(commands.splitlines() if isinstance(commands, str) else commands) > 1:
        return []  # another command may write them
    outs: dict[str, Any] = {}
    for entry in (e for kind in ("outs", "metrics", "plots") for e in stage.get(kind, [])):
        outs |= {entry: None} if isinstance(entry, str) else entry
    # A notebook with no `output` writes in place. DVC then misses whatever does not persist.
    owed = (out for out, flags in outs.items() if redirected or (flags or {}).get("persist"))
    return [out.replace("${key}", key) for out in owed]


def _pattern(out: str) -> re.Pattern[str]:
    """An output's full path, with any text in the place of a variable such as ${item.name}."""
    parts = re.split(r"\$\{.*?\}", str(Path(out).resolve()))
    return re.compile(".*".join(map(re.escape, parts)))
