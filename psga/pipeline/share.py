"""Run a command, such as `dvc repro`, whose stages take turns in one kernel.

On its own, a stage spends several seconds of CPU on starting papermill, a kernel and workers.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from multiprocessing.connection import Connection, wait

from psga.pipeline import stage
from psga.pipeline.kernel import Kernel, kernel
from psga.pipeline.run import SHARED
from psga.study.params import InputError, root


def main(program: str, arguments: list[str]) -> None:
    if not shutil.which(program):
        raise InputError(f"there is no command {program}")
    with tempfile.TemporaryDirectory() as private:
        address = f"{private}/socket"
        try:
            server = socket.create_server(address, family=socket.AF_UNIX)
        except OSError:  # such as too long a path; then each stage starts a kernel of its own
            sys.exit(subprocess.call([program, *arguments]))
        with (
            kernel(root()) as manager,
            subprocess.Popen([program, *arguments], env=os.environ | {SHARED: address}) as command,
            server,  # closed first, so that no stage waits for it while we wait for the command
        ):
            import papermill  # noqa: F401 (it loads while the command starts)

            while command.poll() is None and manager.is_alive():
                if wait([server], timeout=0.05):
                    with Connection(server.accept()[0].detach()) as client:
                        serve(client, manager)
    sys.exit(command.returncode)


def serve(client: Connection, manager: Kernel) -> None:
    """Run one stage, and reply with its error or None. A stage of another project gets no reply."""
    folder, address, words = client.recv()
    if folder != str(root().resolve()) or not words:
        return
    manager.clear()
    try:
        stage.run(words[0], words[1:], address, manager)
        client.send(None)
    except InputError as error:
        client.send(f"error: {error}")
