"""The Jupyter kernel that a notebook runs in. The pipeline runs thirty, so each second counts."""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from jupyter_client import BlockingKernelClient, KernelManager

from psga.study.params import root

# jsonschema loads this optional checker of IRIs if it is there, which takes over a second.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]

# What every notebook imports, loaded while the caller gets ready; and no last garbage collection.
PRELUDE = "__import__('psga.study.files'); __import__('atexit').register(__import__('gc').freeze)"


SHARED = "PSGA_KERNEL"  # in the environment: the connection file of the kernel that `share` keeps
CLIENT = "jupyter_client.asynchronous.AsyncKernelClient"


class _Borrowed(KernelManager):
    """A kernel of another process, which removes the connection file if the kernel dies."""

    has_kernel = True

    async def _async_is_alive(self) -> bool:
        return Path(self.connection_file).exists()


def stage_kernel() -> AbstractContextManager[KernelManager]:
    """The shared kernel with its variables cleared, or if there is none, a new one."""
    if not Path(file := os.environ.get(SHARED, "")).is_file():
        return kernel(root())
    manager = _Borrowed(client_class=CLIENT, connection_file=file)
    manager.load_connection_file()
    client = BlockingKernelClient(parent=manager, connection_file=file)
    client.load_connection_file()
    client.start_channels(hb=False)
    client.wait_for_ready()
    client.execute("get_ipython().reset()", silent=True, reply=True)
    client.stop_channels()
    return nullcontext(manager)


@contextmanager
def kernel(folder: Path) -> Iterator[KernelManager]:
    """A kernel of this environment, starting in the background. On an error it is killed."""
    manager = KernelManager(
        client_class=CLIENT,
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
