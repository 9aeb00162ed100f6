"""Old import paths. Each still works, with a warning that names the new one."""

import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

_COMMANDS = "compare html refresh verdicts"
_REPORT = "audit cec claims contents convergence explorer rivals sensitivity style table1 teaching"
# An old module, and the modules that hold its names now. A leading dot means psga_study.
MOVED = {
    "psga.core.solve": ["psga.methods"],
    "psga.core.checked": ["psga.callables.checked"],
    "psga.core.plain": ["psga.callables.plain"],
    "psga.core.probe": ["psga.callables.probe"],
    "psga.study": ["psga_study"],
    **{f"psga.study.{m}": [f".{m}"] for m in ("files", "optima", "params", "published")},
    "psga.study.cec": [".running.cec"],
    "psga.study.contest": [".running.rival_runs", ".running.cec"],
    "psga.study.convergence": [".running.courses"],
    "psga.study.job": [".running.one_run"],
    "psga.study.runs": [".running.many_runs"],
    "psga.study.tuning": [".running.tuning"],
    "psga.study.variants": [".legacy.variants"],
    "psga.report": [".report"],
    **{f"psga.report.{m}": [f".report.{m}"] for m in _REPORT.split()},
    **{f"psga.report.{m}": [f".legacy.{m}"] for m in ("cells", "readings")},
    **{f"psga_study.report.{m}": [f".legacy.{m}"] for m in ("cells", "readings")},
    "psga.pipeline": [".commands"],
    "psga.pipeline.__main__": [".__main__"],
    **{f"psga.pipeline.{m}": [f".commands.{m}"] for m in _COMMANDS.split()},
}
# A module that is still there, and the names that left it for each module of psga_study.
MOVED_NAMES = {
    "psga.core.selection": {".plain": "dominates strength", ".legacy.plain": "best_of"},
    "psga_study.__main__": {".legacy.commands": "share stage warm"},
    "psga_study.plain": {".legacy.plain": "best_of"},
    "psga_study.report.audit": {".legacy.audit": "below_optimum gain_from_slack impossible_means"},
    "psga_study.report.claims": {".legacy.claims": "claims summary"},
    "psga_study.report.rivals": {
        ".legacy.rivals": "against_quoted median_errors rank_tests successes"
    },
    "psga_study.report.sensitivity": {".legacy.sensitivity": "rates windows"},
    "psga_study.report.table1": {".legacy.table1": "page short summarise"},
    "psga_study.report.teaching": {".legacy.teaching": "crossover_figure"},
    "psga_study.running.many_runs": {".legacy.runs": "reference_cases table1_cases"},
    "psga_study.running.prediction": {".legacy.prediction": "predicted resized with_equalities"},
    "psga_study.running.tuning": {".legacy.runs": "chosen_epsilon"},
    "psga_study.running.variants": {
        ".legacy.variants": "explore share_within_paper one_at_a_time combinations method_name"
    },
}


def _new(old: str, place: str) -> ModuleType:
    new = "psga_study" + place if place.startswith(".") else place
    warnings.warn(f"{old} has moved to {new}", DeprecationWarning, stacklevel=3)
    return import_module(new)


def moved_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that has lost some names."""

    def find(name: str) -> Any:
        for place, names in MOVED_NAMES[module].items():
            if name in names.split():
                return getattr(_new(f"{module}.{name}", place), name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class _Importer(Loader):
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=name.count(".") == 1)

    def exec_module(self, module: ModuleType) -> None:
        for place in reversed(MOVED[module.__name__]):
            new = _new(module.__name__, place)
            if not hasattr(new, "__path__"):  # a package's modules have rows of their own
                names = [k for k in vars(new) if k[:2] != "__" or k == "__getattr__"]
                vars(module).update({name: vars(new)[name] for name in names})

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs."""
        return compile(f"from psga_study{MOVED[name][0]} import main; main()", name, "exec")


sys.meta_path.append(_Importer())
