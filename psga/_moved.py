"""Old import paths. Each still works, with a warning that names the new one."""

import sys
import warnings
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

_REPORT = "audit cec cells claims contents convergence explorer readings rivals sensitivity style"
# An old module, and the modules of psga_study that hold its names now.
MOVED = {
    "psga.study": [""],
    **{f"psga.study.{m}": [f".{m}"] for m in ("files", "optima", "params", "published")},
    "psga.study.cec": [".running.cec"],
    "psga.study.contest": [".running.rival_runs", ".running.cec"],
    "psga.study.convergence": [".running.courses"],
    "psga.study.job": [".running.one_run"],
    "psga.study.runs": [".running.many_runs"],
    "psga.study.tuning": [".running.tuning"],
    "psga.study.variants": [".running.variants"],
    "psga.report": [".report"],
    **{f"psga.report.{m}": [f".report.{m}"] for m in [*_REPORT.split(), "table1", "teaching"]},
    "psga.pipeline": [".commands"],
    "psga.pipeline.__main__": [".__main__"],
    **{f"psga.pipeline.{m}": [f".commands.{m}"] for m in ("compare", "html", "refresh")},
}
# Functions that left a module which is still there.
MOVED_NAMES = {f"psga.core.selection.{f}": ".plain" for f in ("best_of", "dominates", "strength")}


def _new(old: str, place: str) -> ModuleType:
    warnings.warn(f"{old} has moved to psga_study{place}", DeprecationWarning, stacklevel=3)
    return import_module(f"psga_study{place}")


def moved_name(module: str, name: str) -> Any:
    """For the `__getattr__` of a module that has lost some names."""
    if (old := f"{module}.{name}") not in MOVED_NAMES:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(_new(old, MOVED_NAMES[old]), name)


class _Importer:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=name.count(".") == 1)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for place in reversed(MOVED[module.__name__]):
            new = _new(module.__name__, place)
            if not hasattr(new, "__path__"):  # a package's modules have rows of their own
                vars(module).update({k: v for k, v in vars(new).items() if k[:2] != "__"})

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs."""
        return compile(f"from psga_study{MOVED[name][0]} import main; main()", name, "exec")


sys.meta_path.append(_Importer())
