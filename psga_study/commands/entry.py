"""The entry point through which papermill finds our engine, the class that runs a notebook.

`import papermill` loads the entry point of every installed engine. A bare `pip install psga` lacks
the packages that our engine needs, so importing the engine here would break papermill.
"""


class _OnFirstUse:
    """Stands for the engine, and imports it when papermill first asks for one of its methods."""

    def __getattr__(self, name: str) -> object:
        from psga_study.commands.engine import Engine

        return getattr(Engine, name)


engine = _OnFirstUse()
