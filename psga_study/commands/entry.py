"""The entry point of our engine. It imports nothing, as `import papermill` loads every engine.

So papermill works beside a bare `pip install psga`, which lacks what the engine needs.
"""


class _OnFirstUse:
    """Stands for the engine, and imports it when papermill first asks for one of its methods."""

    def __getattr__(self, name: str) -> object:
        from psga_study.commands.engine import Engine

        return getattr(Engine, name)


engine = _OnFirstUse()
