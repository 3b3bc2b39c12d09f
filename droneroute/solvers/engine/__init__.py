"""Our engine. `records.py` explains how a plan is held, and `anneal.py` is the main loop."""

from droneroute.solvers.engine.solver import Engine

ENGINE = Engine()

__all__ = ["ENGINE", "Engine"]
