"""Every solver by name. A solver's module is imported only when it is asked for."""

import pkgutil
from collections.abc import Mapping

from droneroute.errors import InputError
from droneroute.solvers.protocol import Solver
from droneroute.solvers.published.parameters import Parameter, settings_for

_LOCATIONS = {
    "engine": "engine:ENGINE",
    "exact": "exact:EXACT",
    "local-search": "published.truck.rinaldi:LOCAL_SEARCH",
    "hga-feasible": "published.truck.rinaldi:HGA_FEASIBLE",
    "hga-infeasible": "published.truck.rinaldi:HGA_INFEASIBLE",
    "greedy": "published.truck.rinaldi:GREEDY",
    "tdra": "published.truck.tdra:TDRA",
    "dga": "published.hub.dga:DGA",
    "acs": "published.hub.ants:ACS",
    "mmas": "published.hub.ants:MMAS",
    "hacs": "published.hub.ants:HACS",
    "hmmas": "published.hub.ants:HMMAS",
}

METHODS = tuple(_LOCATIONS)


def get_solver(name: str) -> Solver:
    if name not in _LOCATIONS:
        raise InputError(f"There is no method {name!r}. Choose from: {', '.join(METHODS)}.")
    solver: Solver = pkgutil.resolve_name(f"droneroute.solvers.{_LOCATIONS[name]}")
    return solver


def parameters_of(method: str) -> tuple[Parameter, ...]:
    return getattr(get_solver(method), "parameters", ())


def require_parameters(method: str, changes: Mapping[str, float]) -> None:
    """Raises InputError for a parameter that the method lacks, or a value out of range."""
    # The exact method checks its own `milp` switch, which is not a tuning parameter.
    if method != "exact":
        settings_for(parameters_of(method), changes)
