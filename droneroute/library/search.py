"""The search options that the library and the command line share."""

from collections.abc import Mapping

from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import require_parameters


def search_options(
    method: str,
    parameters: Mapping[str, float] | None,
    time_limit_s: float | None,
    iterations: int | None,
    seed: int,
    threads: int | None,
) -> Search:
    """Refuses an unknown method or parameter too, before any long work."""
    require_parameters(method, parameters or {})
    return Search(
        time_limit_s=time_limit_s,
        iterations=iterations,
        seed=seed,
        threads=threads,
        parameters=dict(parameters or {}),
    )
