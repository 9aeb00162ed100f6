"""Append to an older params.yaml the sections that it lacks, at their defaults.

The file loads without them, but DVC refuses a stage whose parameters are not written down.
"""

import io

from ruamel.yaml import YAML

from psga_study.params import load_params, root


def main() -> None:
    params, text = load_params(), io.StringIO()
    missing = params.model_dump(mode="json", exclude=params.model_fields_set)
    if missing:
        YAML().dump(missing, text)
        with (root() / "params.yaml").open("a", encoding="utf-8") as file:
            file.write("\n" + text.getvalue())
        print(f"params.yaml: added {', '.join(missing)}, at their defaults")
