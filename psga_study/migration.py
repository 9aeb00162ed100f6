"""An earlier release's params.yaml, brought to today's keys."""

from copy import deepcopy
from typing import Any

RETIRED = [
    *["adaptive", "cec", "fits", "free_epsilon", "likeness", "resampling", "search"],
    *["tuned_epsilon", "contest.span", "retest.problems"],
    *[f"sweep.{key}" for key in ("within", "first_runs", "coarse_step")],
    *[f"variants.{key}" for key in ("first_seed", "runs", "base", "search", "order")],
    *[f"variants.{key}" for key in ("pass_share", "sweep", "wide_span")],
    *[f"prediction.{key}" for key in ("span", "step", "limit_runs", "gains", "gain_ratio")],
    *[f"prediction.{key}" for key in ("with_equalities", "resized", "sizes", "hindsight")],
]
# These came after the first release. A file that lacks one gets this value.
ADDED: dict[str, dict[str, Any]] = {
    "thresholds": {"works": 0.8, "hopeless": 10, "like_quoted": 10},
    "retest": {"first_seed": 7_000_001, "runs": 4000},
    "controls": {"runs": 120, "reading_runs": 200, "offset": 0.5},
    "sweep": {"give_up": 4, "stop_at": 1e-10},
    "variants": {"rules": {"deb": {}, "penalty": {"c": [0.5, 0.01], "beta": [1]}}},
    "edges": {
        "problems": ["G3", "G5"],
        "first_seed": 5001,
        "runs": 20,
        "reach": 0.4,
        "longer": 4,
        "measured": [31, 150],
    },
    "prediction": {
        "first_seed": 1,
        "runs": 20,
        "gain_by_ties": {"first": 1.5, "f": 3},
        "problems": ["g01", "g02", "g04", "g06", "g08", "g12", "g16", "g18", "g19", "g24"],
        "compared": [3, 4.5, 6],
        "give_up": 10,
    },
    "untuned": {"first_seed": 1, "runs": 25},
    "contest": {"runs": 5, "options": {}, "repeats": {}},
}
# These are added only as a whole, because a part of one would mean something else.
ADDED_WHOLE: dict[str, dict[str, Any]] = {
    "open_points": {
        "ties": ["f"],
        "weights": ["normalised"],
        "strength": ["population"],
        "bounds": ["reflect", "redraw", "resample"],
    },
    "second_reading": {
        "change": {"bounds": "resample"},
        "epsilon": {"G1": 4.1, "G2": 3.8, "G3": 2.7, "G4": 3.0, "G5": 3.4},
        "first_seed": 12_000_001,
        "runs": {"G1": 1000, "G2": 4000, "G3": 1000, "G4": 1000, "G5": 1000},
    },
    "third_reading": {
        "change": {"weights": "normalised", "bounds": "midpoint"},
        "control": {"bounds": "clip"},
        "epsilon": {"G1": 6, "G2": 6, "G3": 5, "G4": 5, "G5": 6},
        "first_seed": 14_000_001,
        "runs": {"G1": 1000, "G2": 1000, "G3": 1000, "G4": 1000, "G5": 1000},
    },
}


def migrate(data: dict[str, Any]) -> str:
    """Drop the retired keys from `data` and add the missing ones. Say which, or return ""."""
    retired = []
    for path in RETIRED:
        name, _, key = path.rpartition(".")
        section = data.get(name) if name else data
        if isinstance(section, dict) and key in section:
            inner = section.pop(key)
            is_a_section = not name and isinstance(inner, dict)
            retired += [f"{key}.{each}" for each in inner] if is_a_section else [path]

    added = []
    for name, values in deepcopy(ADDED | ADDED_WHOLE).items():
        if name not in data:
            data[name] = values
            added.append(name)
        elif name in ADDED and isinstance(data[name], dict):
            missing = [key for key in values if key not in data[name]]
            data[name].update({key: values[key] for key in missing})
            added += [f"{name}.{key}" for key in missing]

    lists = {"Retired, and ignored": retired, "Missing, and given today's value": added}
    return " ".join(f"{words}: {', '.join(keys)}." for words, keys in lists.items() if keys)
