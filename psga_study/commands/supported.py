"""Print the path of a Python for which requirements.lock has wheels, or say what is supported.

setup_venv.sh runs this file before anything is installed, so any Python 3 must be able to run it.
"""

import os.path
import platform
import shutil
import subprocess
import sys

PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
# This maps each supported platform to the name that the installer uv has for it.
PLATFORMS = {
    "Linux x86_64": "x86_64-manylinux_2_28",
    "Linux aarch64": "aarch64-manylinux_2_28",
    "Darwin arm64": "aarch64-apple-darwin",
}
SUPPORTED = "Python 3.11 to 3.14, on Linux (x86-64 or ARM) or on an ARM Mac with macOS 14 or later"
# This program prints a line such as "3.12 Linux x86_64".
PROBE = """
import platform, sys
print("%d.%d" % sys.version_info[:2], platform.system(), platform.machine())
"""


def find(candidates: "list[str]") -> str:
    """The first candidate that is a supported Python, built for a supported platform."""
    seen = []
    for name in filter(shutil.which, candidates):
        answer = subprocess.run([name, "-c", PROBE], capture_output=True, text=True).stdout.strip()
        version, _, machine = answer.partition(" ")
        if version in PYTHONS and machine in PLATFORMS:
            return name
        if answer:
            seen.append(f"{name} is {version} on {machine}")
    found = "; ".join(seen) or f"there is no {candidates[0]} on this {platform.system()}"
    sys.exit(f"error: the study needs {SUPPORTED}, but {found}. Try make PYTHON=/path/to/python")


if __name__ == "__main__":
    newest_first = [f"python{version}" for version in reversed(PYTHONS)]
    name = find(sys.argv[1:] or ["python3", *newest_first])
    # Symbolic links are resolved, because `name` may be a link inside .venv, and setup_venv.sh is
    # about to clear that folder.
    print(os.path.realpath(shutil.which(name) or name))
