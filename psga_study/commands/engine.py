"""`papermill --engine psga`: papermill with three changes that keep a DVC stage's files stable.

- This engine refuses a misspelt parameter, where plain papermill only warns.
- The notebook runs in the same Python as papermill, without the user's start-up files.
- The notebook writes to a scratch folder. Only once the notebook has succeeded do those files move
  to the folder named by its parameter `output`. The old files stay in place until then, because
  dvc.yaml marks them `persist`, which stops DVC from deleting them before the stage runs.
"""

import ast
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from papermill import engines
from papermill.clientwrap import PapermillNotebookClient
from papermill.execute import raise_for_execution_errors
from papermill.iorw import papermill_io
from papermill.log import logger

from psga_study.commands.kernel import clean_environment, own_kernel

DEFAULT_KERNEL = "python3"


class Engine(engines.NBClientEngine):
    @classmethod
    def execute_notebook(cls, nb: Any, kernel_name: str, **options: Any) -> Any:
        """Check the parameters, run the notebook, and put its results in place."""
        record = nb.metadata.papermill
        _refuse_unknown_parameters(nb)
        _make_folder_for(record.output_path)
        output = record.parameters.get("output")
        if not output:
            return super().execute_notebook(nb, kernel_name, **options)

        with _delivered_on_success(Path(str(output))) as scratch:
            # papermill has put the parameters in a cell. One more line there overrides `output`.
            for cell in _tagged(nb, "injected-parameters"):
                cell.source += f"output = {str(scratch)!r}  # until the notebook has succeeded\n"
            executed = super().execute_notebook(nb, kernel_name, **options)
            # papermill looks for a failed cell only after the engine has returned. By then the
            # files would have been moved, so we look now.
            raise_for_execution_errors(executed, record.output_path)
        return executed

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> Any:
        """Run the cells in our own kernel, unless the user has named another."""
        if kernel_name != DEFAULT_KERNEL:
            return super().execute_managed_notebook(nb_man, kernel_name, **options)

        # nbclient has no use for the input path, and has its own names for the two time limits.
        del options["input_path"]
        options["startup_timeout"] = options.pop("start_timeout")
        options.setdefault("timeout", options.pop("execution_timeout", None))
        with own_kernel() as kernel_options:
            client = PapermillNotebookClient(nb_man, log=logger, **kernel_options, **options)
            return client.execute(cleanup_kc=True, env=clean_environment())


def _tagged(nb: Any, tag: str) -> list[Any]:
    return [cell for cell in nb.cells if tag in cell.metadata.get("tags", [])]


def _refuse_unknown_parameters(nb: Any) -> None:
    known: list[str] = []
    for cell in _tagged(nb, "parameters"):
        known += _assigned_names(cell.source)
    for name in nb.metadata.papermill.parameters:
        if name not in known:
            sys.exit(f"error: there is no parameter {name}; there are {', '.join(known) or 'none'}")


def _assigned_names(source: str) -> list[str]:
    """The variables that a cell sets.

    papermill can list these variables too, but it misses any line that holds a second `=`.
    """
    python_lines = [line for line in source.splitlines() if not line.startswith(("%", "!"))]
    nodes = ast.walk(ast.parse("\n".join(python_lines)))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


def _make_folder_for(executed_notebook: str | None) -> None:
    """Make the folder for the executed notebook, as a fresh clone has no build/executed."""
    if not executed_notebook or "://" in executed_notebook:
        return
    # The path is relative to the folder in which papermill started. `--cwd` may have changed the
    # working folder since, but papermill's file handler remembers the original one.
    handler = papermill_io.get_handler("local")
    # `handler.cwd` sets the remembered folder and returns the old value. So we read that folder by
    # setting it to None, and then put it back.
    start = handler.cwd(None)
    handler.cwd(start)
    Path(start, executed_notebook).parent.mkdir(parents=True, exist_ok=True)


@contextmanager
def _delivered_on_success(folder: Path) -> Iterator[Path]:
    """Give a scratch folder, whose files move to `folder` if the block ends without an error."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # With the scratch folder inside `folder`, a move is a rename, and cannot leave half a file.
        scratch = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=folder)).resolve()
    except OSError as error:
        sys.exit(f"error: cannot write to the folder {folder}: {error.strerror}")

    try:
        yield scratch
    except BaseException:
        shutil.rmtree(scratch)
        raise

    files = [path for path in scratch.rglob("*") if path.is_file()]
    try:
        for file in files:
            target = folder / file.relative_to(scratch)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(file, target)
    except OSError as error:
        sys.exit(f"error: {error}\nThe remaining results are in {scratch}")
    shutil.rmtree(scratch)
