"""Every notebook, run in JupyterLab in headless Chromium. Screenshots go to build/screenshots."""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from psga_study.commands.documents import every_notebook

pytestmark = pytest.mark.browser
ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """JupyterLab on a copy of the project, as it saves notebooks by itself."""
    copy, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    for folder in "notebooks", "data", "benchmarks":
        shutil.copytree(ROOT / folder, copy / folder)
    shutil.copy(ROOT / "params.yaml", copy)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = [
        f"--port={port}",
        "--ip=127.0.0.1",
        f"--IdentityProvider.token={token}",
        "--no-browser",
    ]
    options += [
        "--expose-app-in-browser",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
    ]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--allow-root"] * (os.geteuid() == 0)
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    environment = os.environ | dict.fromkeys(folders, str(copy / "settings"))
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options], cwd=copy, env=environment
    )
    while server.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                break
        time.sleep(0.2)
    yield f"http://127.0.0.1:{port}/lab/tree/notebooks/{{}}?reset&token={token}"
    server.terminate()
    server.wait()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install Chromium, or set CHROMIUM to its path"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.mark.parametrize(
    "path", every_notebook(), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_a_notebook_runs_and_draws(lab, browser, path):
    from playwright.sync_api import expect

    cells = json.loads(path.read_bytes())["cells"]
    page = browser.new_page(viewport={"width": 1440, "height": 5200})
    page.set_default_timeout(120_000)
    page.goto(lab.format(path.relative_to(ROOT / "notebooks")))
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    for command in "notebook:clear-all-cell-outputs", "notebook:run-all-cells":
        page.evaluate("async name => { await window.jupyterapp.commands.execute(name) }", command)

    count = sum(cell["cell_type"] == "code" for cell in cells)
    expect(page.locator(".jp-CodeCell .jp-InputPrompt").last).to_have_text(f"[{count}]:")
    pictures = sum("image/png" in o.get("data", {}) for c in cells for o in c.get("outputs", []))
    expect(page.locator(".jp-OutputArea img")).to_have_count(pictures)
    faults = page.locator("[data-mime-type='application/vnd.jupyter.stderr'], mjx-merror")
    expect(faults.filter(has_text=re.compile(r"\S"), has_not_text="%|")).to_have_count(0)  # no bar
    expect(page.locator(".jp-RenderedMarkdown", has_text="$")).to_have_count(0)
    if "explore_runs" in path.read_text():
        page.set_viewport_size({"width": 1440, "height": 800})  # a laptop's screen
        page.locator(".jp-CodeCell .cm-content").last.click()
        page.keyboard.press("Shift+Enter")
        expect(page.locator(".jp-CodeCell .jp-InputPrompt").last).to_have_text(f"[{count + 1}]:")
        expect(page.locator(".widget-dropdown").first).to_be_in_viewport()
        picture = page.locator(".widget-image").first
        before = picture.get_attribute("src")
        page.locator(".widget-dropdown select").first.select_option(index=0)
        expect(picture).not_to_have_attribute("src", before, timeout=30_000)
        expect(page.locator(".widget-readout").first).to_have_text("4.10")  # G1's tuned ε
    clipped = "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).length"
    assert page.locator(".jp-OutputArea-output").evaluate_all(clipped) == 0
    page.screenshot(path=ROOT / "build/screenshots" / f"{path.parent.name}-{path.stem}.png")
    page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    page.close()
