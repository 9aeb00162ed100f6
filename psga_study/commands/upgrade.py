"""Rewrite an earlier release's params.yaml with today's keys, which DVC needs written down."""

from io import StringIO

from ruamel.yaml import YAML

from psga_study.files import root
from psga_study.migration import migrate
from psga_study.params import load_params, read_yaml


def main() -> None:
    path = root() / "params.yaml"
    load_params(path)  # A file with a mistake is left as it is.
    yaml = YAML()  # It keeps the comments.
    data = read_yaml(path, yaml)
    if migrate(data):
        text = StringIO()
        yaml.dump(data, text)
        path.write_text(text.getvalue(), encoding="utf-8", newline="\n")
        print(f"{path.name} is now up to date.")
