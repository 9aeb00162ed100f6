"""Other methods, one module each, found by name. docs/extending.md says how to add one.

A module defines `Search(problem, settings, stream, *, options…)`. Iterating over it yields a
`Record` after each generation, and spends at most `settings.evaluations`.
"""

import pkgutil


def names() -> list[str]:
    """The name of each rival, and "psga", which is the paper's own method (`Evolution`)."""
    modules = [module.name for module in pkgutil.iter_modules(__path__)]
    return [name for name in modules if not name.startswith("_")] + ["psga"]
