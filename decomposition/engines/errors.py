"""The ways in which an engine lets a search down. Each message is a clause that names the engine and the cause."""


class EngineError(RuntimeError):
    """An engine failed, or stopped at a limit that is not ucell's. What was found and proven until then still holds."""


class RefusalError(EngineError):
    """Gurobi is missing, or its licence does not admit the model."""
