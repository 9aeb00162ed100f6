"""The command of every stage: `python psga/pipeline/run.py NOTEBOOK [name=value …]`.

Under `share` it hands the stage over, and otherwise it becomes `python -m psga.pipeline stage`.
It is a script, as merely importing the package would take longer than some stages do.
"""

import os
import sys
from multiprocessing.connection import Client

SHARED = "PSGA_SHARED"  # in the environment: the socket at which `share` listens

if __name__ == "__main__":
    try:
        with Client(os.environ[SHARED]) as server:
            server.send((os.path.realpath("."), os.environ.get("DVC_STAGE", ""), sys.argv[1:]))
            sys.exit(server.recv())
    except (KeyError, OSError, EOFError):  # there is no server, or it declined
        os.execv(sys.executable, [sys.executable, "-m", "psga.pipeline", "stage", *sys.argv[1:]])
    except KeyboardInterrupt:
        sys.exit("interrupted")
