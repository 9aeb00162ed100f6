"""The package as an engineer gets it: in an empty environment, away from the checkout."""

import re
import subprocess
import sys
import zipfile

import pytest

pytestmark = pytest.mark.install

CHECK = """
import importlib.util
assert result.success and "site-packages" in psga.__file__
assert psga.solve(psga.problems.G3, seed=1).fun < 680.6301
assert psga.run_seeds(lambda seed: seed + 1, [1, 2], progress=False) == [2, 3]
assert not any(map(importlib.util.find_spec, ["pandas", "matplotlib", "dvc", "IPython", "pymoo"]))
"""


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_core_works_alone(root, tmp_path, source):
    target, python = f"git+{root.as_uri()}", tmp_path / "env/bin/python"
    if source == "wheel":
        uv("build", "--wheel", "--out-dir", tmp_path, root)
        (target,) = tmp_path.glob("*.whl")
        assert "psga/py.typed" in zipfile.ZipFile(target).namelist()
    uv("venv", "--python", sys.executable, tmp_path / "env")
    uv("pip", "install", "--python", python, target)
    (example,) = re.findall(r"```python\n(.*?)```", (root / "README.md").read_text(), re.DOTALL)
    subprocess.run([python, "-c", example + CHECK], cwd=tmp_path, check=True)
