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
_KEPT = "audit cells claims readings rivals sensitivity table1 teaching"
_REPORT = "audit cec claims contents convergence explorer rivals sensitivity style table1 teaching"
# An old module, and the modules that hold its names now. A leading dot means psga_study.
MOVED = {
    "psga.core.solve": ["psga.methods"],
    "psga.core.checked": ["psga.callables.checked"],
    "psga.core.plain": ["psga.callables.plain"],
    "psga.core.probe": ["psga.callables.plain", "psga.callables.confirm"],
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
    "psga.pipeline": [".commands"],
    "psga.pipeline.__main__": [".__main__"],
    **{f"psga.pipeline.{m}": [f".commands.{m}"] for m in _COMMANDS.split()},
    # These have lost only some names, but for the reports `cells` and `readings`.
    "psga.core.selection": [".plain", ".legacy.plain"],
    "psga_study.__main__": [".legacy.commands"],
    "psga_study.plain": [".legacy.plain"],
    **{f"psga_study.report.{m}": [f".legacy.{m}"] for m in _KEPT.split()},
    **{f"psga_study.running.{m}": [f".legacy.{m}"] for m in ("prediction", "variants")},
    **{f"psga_study.running.{m}": [".legacy.runs"] for m in ("many_runs", "tuning")},
}


def _warn(old: str, new: ModuleType) -> None:
    warnings.warn(f"{old} has moved to {new.__name__}", DeprecationWarning, stacklevel=3)


def moved_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that has lost some names."""

    def find(name: str) -> Any:
        for place in [] if name.startswith("_") else MOVED[module]:
            if name in vars(new := import_module(place, "psga_study")):
                _warn(f"{module}.{name}", new)
                return vars(new)[name]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class _Importer(Loader):
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=name.count(".") == 1)

    def exec_module(self, module: ModuleType) -> None:
        for place in reversed(MOVED[module.__name__]):
            _warn(module.__name__, new := import_module(place, "psga_study"))
            if not hasattr(new, "__path__"):  # a package's modules have rows of their own
                names = [k for k in vars(new) if k[:2] != "__" or k == "__getattr__"]
                vars(module).update({name: vars(new)[name] for name in names})

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs."""
        return compile(f"from psga_study{MOVED[name][0]} import main; main()", name, "exec")


sys.meta_path.append(_Importer())
