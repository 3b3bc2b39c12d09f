"""The engine: ruin and recreate under simulated annealing.

A job is a customer node that the search has to place. `tables/records.py` explains how a plan is
stored, and `search/anneal.py` is the main loop.
"""

from droneroute.solvers.engine.solver import Engine

ENGINE = Engine()

__all__ = ["ENGINE", "Engine"]
