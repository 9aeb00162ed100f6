"""Old import paths. Each still works, with a warning that names the new one."""

import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

# Each key is an old module. Its value lists the modules that hold its names now, in the order in
# which they are searched. A leading dot stands for psga_study.
MOVED = {
    # These modules are gone. `_Importer` makes a stand-in for each when it is imported.
    "psga.callables.plain": ["psga.callables.uncompiled"],
    "psga.core.checked": ["psga.callables.checked"],
    "psga.core.plain": ["psga.callables.uncompiled"],
    "psga.core.probe": ["psga.callables.uncompiled"],
    "psga.core.solve": ["psga.methods"],
    "psga.pipeline": [".commands"],
    "psga.pipeline.__main__": [".__main__"],
    "psga.pipeline.compare": [".commands.compare"],
    "psga.pipeline.html": [".commands.html"],
    "psga.pipeline.refresh": [".commands.refresh"],
    "psga.pipeline.verdicts": [".commands.verdicts"],
    "psga.report": [".report"],
    "psga.report.audit": [".report.audit"],
    "psga.report.cec": [".report.cec"],
    "psga.report.cells": [".legacy.cells"],
    "psga.report.claims": [".report.claims"],
    "psga.report.contents": [".report.contents"],
    "psga.report.convergence": [".report.convergence"],
    "psga.report.explorer": [".report.explorer"],
    "psga.report.readings": [".legacy.readings"],
    "psga.report.rivals": [".report.rivals"],
    "psga.report.sensitivity": [".report.sensitivity"],
    "psga.report.style": [".report.style"],
    "psga.report.table1": [".report.table1"],
    "psga.report.teaching": [".report.teaching"],
    "psga.study": ["psga_study"],
    "psga.study.cec": [".running.cec"],
    "psga.study.contest": [".running.rival_runs", ".running.cec"],
    "psga.study.convergence": [".running.courses"],
    "psga.study.files": [".files"],
    "psga.study.job": [".running.one_run"],
    "psga.study.optima": [".optima"],
    "psga.study.params": [".params"],
    "psga.study.published": [".published"],
    "psga.study.runs": [".running.many_runs"],
    "psga.study.tuning": [".running.tuning"],
    "psga.study.variants": [".legacy.variants"],
    "psga_study.plain": [".dominance", ".legacy.plain"],
    "psga_study.report.cells": [".legacy.cells"],
    "psga_study.report.readings": [".legacy.readings"],
    "psga_study.running.search": [".running.funnel", ".legacy.renamed"],
    # These modules have lost only some names. Each ends with `__getattr__ = moved_names(__name__)`.
    "psga.core.problem": ["psga.core.formulas"],
    "psga.core.selection": [".dominance", ".legacy.plain"],
    "psga_study.__main__": [".legacy.commands"],
    "psga_study.commands.compare": [".commands.changes"],
    "psga_study.likeness": [".legacy.renamed"],
    "psga_study.params": [".params_sections", ".params_values", ".legacy.params"],
    "psga_study.published": [".legacy.renamed"],
    "psga_study.report.audit": [".legacy.audit"],
    "psga_study.report.claims": [".legacy.claims"],
    "psga_study.report.rivals": [".legacy.rivals"],
    "psga_study.report.sensitivity": [".legacy.sensitivity"],
    "psga_study.report.table1": [".legacy.table1"],
    "psga_study.report.teaching": [".legacy.teaching"],
    "psga_study.running.many_runs": [".legacy.runs"],
    "psga_study.running.prediction": [".legacy.prediction"],
    "psga_study.running.tuning": [".legacy.runs"],
    "psga_study.running.variants": [".legacy.variants"],
}


def moved_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that has lost some names."""

    def find(name: str) -> Any:
        if not name.startswith("_"):
            for place in MOVED[module]:
                new = import_module(place, "psga_study")
                if name in vars(new):
                    _warn(f"{module}.{name}", new)
                    return vars(new)[name]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


def _warn(old: str, new: ModuleType) -> None:
    warnings.warn(f"{old} has moved to {new.__name__}", DeprecationWarning, stacklevel=3)


class _Importer(Loader):
    """Finds and loads the old modules. Python tries it last, after it has found no file."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        is_package = any(other.startswith(name + ".") for other in MOVED)
        return ModuleSpec(name, self, is_package=is_package)

    def exec_module(self, module: ModuleType) -> None:
        """Fill the stand-in with the new modules' names. In a clash, the first one listed wins."""
        for place in reversed(MOVED[module.__name__]):
            new = import_module(place, "psga_study")
            _warn(module.__name__, new)
            if hasattr(new, "__path__"):  # It is a package, and MOVED lists its modules separately.
                continue
            for name, value in vars(new).items():
                # The new module's `__getattr__` is copied too, because it finds names moved again.
                if name == "__getattr__" or not name.startswith("__"):
                    setattr(module, name, value)

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs for an old module: the `main` of the new one."""
        place = MOVED[name][0]  # This has a leading dot, as in ".commands.html".
        return compile(f"from psga_study{place} import main; main()", name, "exec")


sys.meta_path.append(_Importer())
