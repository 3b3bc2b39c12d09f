"""Runs many searches at once, on this machine's cores or on a Dask cluster."""

import os
from importlib.util import find_spec

from droneroute.analysis.executor.base import ClusterError, Executor, LocalExecutor, Run, RunResult

__all__ = ["ClusterError", "Executor", "LocalExecutor", "Run", "RunResult", "open_executor"]


def open_executor(address: str | None = None, *, cores: int | None = None) -> Executor:
    """The cluster at `address`, or else at DRONEROUTE_CLUSTER, or else this machine's cores."""
    address = configured_cluster() if address is None else address
    if address is None:
        return LocalExecutor(cores)
    if find_spec("distributed") is None:
        raise ClusterError(
            "A cluster needs Dask, which is not installed. Run: pip install 'droneroute[cluster]'"
        )
    from droneroute.analysis.executor.cluster import ClusterExecutor

    return ClusterExecutor(address)


def configured_cluster() -> str | None:
    return os.environ.get("DRONEROUTE_CLUSTER", "").strip() or None
