"""Each chapter still saves what is in data/results."""

import pytest
from stages import LOCK, notebook_of, written

from psga_study.report import style


def results(stage):
    return {out["path"] for out in LOCK[stage]["outs"] if out["path"].startswith("data/results")}


@pytest.mark.parametrize("stage", [s for s in LOCK if results(s) and "runs/" not in notebook_of(s)])
def test_a_chapter_saves_the_committed_results(stage, tmp_path, monkeypatch):
    monkeypatch.setattr(style, "png", lambda _: b"\x89PNG\r\n\x1a\n")  # nbval's run draws them
    files = written(stage, tmp_path)
    assert set(files) == results(stage)
    for path, (now, committed) in files.items():
        assert now == committed, path
