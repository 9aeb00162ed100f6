"""The package as an engineer gets it: in an empty environment, away from the checkout."""

import re
import subprocess
import sys
import zipfile

import pytest

from psga_study.commands import supported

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
    if source == "git" and not (root / ".git").exists():
        pytest.skip("this copy has no git history")
    if source == "wheel":
        uv("build", "--wheel", "--out-dir", tmp_path, root)
        (target,) = tmp_path.glob("*.whl")
        assert "psga/py.typed" in zipfile.ZipFile(target).namelist()
    uv("venv", "--python", sys.executable, tmp_path / "env")
    uv("pip", "install", "--python", python, target)
    (example,) = re.findall(r"```python\n(.*?)```", (root / "README.md").read_text(), re.DOTALL)
    subprocess.run([python, "-c", example + CHECK], cwd=tmp_path, check=True)


def resolve(root, tmp_path, python, platform):
    """Plan to install the lock from wheels alone, but for one package that is pure Python."""
    wheels = ["--only-binary", ":all:", "--no-binary", "antlr4-python3-runtime"]
    machine = ["--python-version", python, "--python-platform", platform, "--target", tmp_path]
    uv("pip", "install", "--dry-run", *wheels, *machine, "-r", root / "requirements.lock")


@pytest.mark.parametrize("python", supported.PYTHONS)
def test_the_lock_has_wheels_for_all_that_it_claims(root, tmp_path, monkeypatch, python):
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", "14.0")
    for platform in supported.PLATFORMS.values():
        resolve(root, tmp_path, python, platform)
    with pytest.raises(subprocess.CalledProcessError):  # an Intel Mac, which it does not claim
        resolve(root, tmp_path, python, "x86_64-apple-darwin")
