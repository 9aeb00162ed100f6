"""The Jupyter kernel that a notebook runs in. The pipeline runs thirty, so each second counts."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jupyter_client.manager import KernelManager

# jsonschema loads this optional checker of IRIs if it is there, which takes over a second.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]

# What every notebook imports, loaded while the caller gets ready; and no last garbage collection.
PRELUDE = "__import__('psga.study.files'); __import__('atexit').register(__import__('gc').freeze)"


class Kernel(KernelManager):
    """A kernel that can run one notebook after another."""

    _client: Any = None

    def client(self, **options: Any) -> Any:
        if self._client:  # papermill leaves its own open
            self._client.stop_channels()
        self._client = super().client(**options)
        return self._client

    def clear(self) -> None:
        """Forget every variable. Modules and joblib's workers stay."""
        client = self.blocking_client()
        client.start_channels(iopub=False, stdin=False, hb=False, control=False)
        client.execute("get_ipython().reset()", silent=True, reply=True, timeout=300)
        client.shell_channel.stop()


@contextmanager
def kernel(folder: Path) -> Iterator[Kernel]:
    """A kernel of this environment, starting in the background. On an error it is killed."""
    manager = Kernel(
        client_class="jupyter_client.asynchronous.AsyncKernelClient",
        transport_encryption="auto",  # or it warns of its open local ports
        shutdown_wait_time=0.2,  # or it waits seconds for a helper process of joblib's
    )
    options = [f"--IPKernelApp.exec_lines={PRELUDE}", "--HistoryManager.enabled=False"]
    manager.start_kernel(cwd=str(folder), extra_arguments=options)
    try:
        yield manager
    except BaseException:
        manager.shutdown_kernel(now=True)
        raise
    manager.shutdown_kernel()
