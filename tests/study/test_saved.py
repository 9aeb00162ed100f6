"""Each chapter still saves what is in data/results."""

import pytest
from stages import LOCK, notebook_of, written

from psga_study.report import style

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"


def results(stage):
    """The files in data/results that a stage writes."""
    paths = [out["path"] for out in LOCK[stage]["outs"]]
    return {path for path in paths if path.startswith("data/results")}


CHAPTERS = [stage for stage in LOCK if results(stage) and "runs/" not in notebook_of(stage)]


@pytest.mark.parametrize("stage", CHAPTERS)
def test_a_chapter_saves_the_committed_results(stage, tmp_path, monkeypatch):
    # Rendering is slow, and the test that runs the notebooks renders every figure anyway.
    monkeypatch.setattr(style, "png", lambda figure: PNG_SIGNATURE)
    files = written(stage, tmp_path)
    assert set(files) == results(stage)
    for path, (now, committed) in files.items():
        assert now == committed, path
