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
        folder = Path(given.get("output") or ".")
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
            sys.exit(f"error: cannot write to the folder {folder}")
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
