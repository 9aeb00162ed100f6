"""The Jupyter kernel that the project's commands run a notebook in."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager


@contextmanager
def own_kernel() -> Iterator[dict[str, Any]]:
    """Options that make nbclient use this Python, but not the user's kernels or start-up files."""
    manager = AsyncKernelManager(
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        transport_encryption="auto",  # Without this, the kernel warns of its open local ports.
    )
    with tempfile.TemporaryDirectory() as empty:
        options = [f"--ipython-dir={empty}", "--HistoryManager.enabled=False"]
        # Jupyter interrupts a kernel before shutdown, and the kernel may log that as an error.
        options.append("--IPKernelApp.log_level=CRITICAL")
        yield {"km": manager, "extra_arguments": options}


def clean_environment() -> dict[str, str]:
    """The environment without variables such as PYTHONPATH, which can load the user's code."""
    return {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
