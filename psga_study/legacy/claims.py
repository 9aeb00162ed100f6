"""Reached through `report.claims`."""

import pandas as pd

from psga_study.files import read
from psga_study.params import Params, root


def claims(params: Params | None = None) -> pd.DataFrame:
    """Each of the paper's claims, with its verdict and evidence, as the pipeline stored them."""
    return read("data/results/claims.csv")


def summary(params: Params | None = None) -> str:
    """The stored verdict on the whole paper."""
    return (root() / "data/results/verdict.md").read_text(encoding="utf-8").strip()
