"""Run a command, such as `dvc repro`, whose stages take turns in one kernel.

A stage with a kernel and workers of its own spends about five seconds of CPU on imports.
"""

import os
import subprocess
import sys
import time

from psga.pipeline.kernel import SHARED, kernel
from psga.study.params import root


def main(program: str, arguments: list[str]) -> None:
    with kernel(root()) as manager:
        environment = os.environ | {SHARED: manager.connection_file}
        with subprocess.Popen([program, *arguments], env=environment) as command:
            while command.poll() is None:
                if not manager.is_alive():
                    manager.cleanup_connection_file()  # which tells the stage that waits for it
                time.sleep(0.1)
    sys.exit(command.returncode)
