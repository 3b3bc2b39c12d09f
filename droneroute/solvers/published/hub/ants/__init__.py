"""The four ant colonies of Kyriakakis, Stamadianos, Marinaki and Marinakis (2022).

The parameters are those of its Table 3 and section 5.2. Where the paper is unclear,
docs/methods/kyriakakis.md gives our reading.
"""

from dataclasses import replace
from functools import partial

from droneroute.solvers import support
from droneroute.solvers.published.hub.ants.colony import Colony
from droneroute.solvers.published.hub.ants.construction import build_ant, mark_arcs
from droneroute.solvers.published.hub.ants.neighbourhoods import apply_operator
from droneroute.solvers.published.hub.ants.pheromone import ColonySystemTrails, MaxMinTrails, Trails
from droneroute.solvers.published.hub.support import why_hub_method_unsupported
from droneroute.solvers.published.hub.timing import time_sorties
from droneroute.solvers.published.method import PublishedMethod
from droneroute.solvers.published.parameters import Parameter

_ITERATIONS = Parameter("aco_iterations", 10_000, 1, 1e9, "Iterations of the colony.", whole=True)
_ROUNDS = Parameter(
    "vnd_iterations", 50, 0, 10_000, "Most rounds of the eight operators in a descent.", whole=True
)
_ANTS = Parameter("ants", 8, 1, 200, "Ants in an iteration.", whole=True)
_BETA = Parameter("beta", 1, 0, 10, "Weight of an arc's visibility (1 / length).")
_RHO = Parameter("rho", 0.1, 0.001, 1, "Share of the pheromone that evaporates.")
_COLONY_SYSTEM = (
    _ITERATIONS,
    _ROUNDS,
    _RHO,
    _BETA,
    Parameter("q0", 0.85, 0, 1, "Chance that an ant takes the best arc, not a random one."),
)
_MAX_MIN = (
    _ITERATIONS,
    _ROUNDS,
    replace(_RHO, default=0.02),
    replace(_BETA, default=2),
    Parameter("alpha", 1, 0, 10, "Weight of an arc's pheromone."),
    Parameter("trail_ratio", 300, 1, 1e6, "Most pheromone on an arc over the least (Q0)."),
)


def _colony(
    title: str, scheme: type[Trails], parameters: tuple[Parameter, ...], *, hybrid: bool
) -> PublishedMethod:
    made_for = "EV motherships with the objective energy"
    return PublishedMethod(
        f"{title} for EVs that carry drones to hubs (Kyriakakis et al., 2022).",
        parameters if hybrid else (*parameters, _ANTS),
        partial(Colony, scheme, hybrid),
        partial(why_hub_method_unsupported, support.ANT_COLONIES, made_for),
        (build_ant, mark_arcs, apply_operator, time_sorties),
    )


ACS = _colony("Ant colony system", ColonySystemTrails, _COLONY_SYSTEM, hybrid=False)
MMAS = _colony("Max-min ant system", MaxMinTrails, _MAX_MIN, hybrid=False)
HACS = _colony("Hybrid ant colony system", ColonySystemTrails, _COLONY_SYSTEM, hybrid=True)
HMMAS = _colony("Hybrid max-min ant system", MaxMinTrails, _MAX_MIN, hybrid=True)
