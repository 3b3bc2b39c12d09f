"""The colonies as solvers, with the parameters of the paper's Table 3 and section 5.2."""

from dataclasses import replace

from droneroute.model.problem import Problem
from droneroute.solvers import support
from droneroute.solvers.published.hub.ants.colony import Colony
from droneroute.solvers.published.hub.ants.construction import build_ant, mark_arcs
from droneroute.solvers.published.hub.ants.neighbourhoods import sweep
from droneroute.solvers.published.hub.ants.pheromone import ColonySystemTrails, MaxMinTrails, Trails
from droneroute.solvers.published.hub.support import why_hub_method_unsupported
from droneroute.solvers.published.hub.timing import time_sorties
from droneroute.solvers.published.method import PublishedMethod
from droneroute.solvers.published.parameters import Parameter, Settings, settings_for
from droneroute.solvers.terms import warm_up_problem

_ITERATIONS = Parameter("aco_iterations", 10_000, 1, 1e9, "Iterations of the colony.", whole=True)
_ROUNDS = Parameter(
    "vnd_iterations", 50, 0, 10_000, "Most rounds of the eight operators in a descent.", whole=True
)
_ANTS = Parameter("ants", 8, 1, 200, "Ants in an iteration.", whole=True)
_BETA = Parameter("beta", 1, 0, 10, "Weight of an arc's nearness.")
_RHO = Parameter("rho", 0.1, 0.001, 1, "Share of the pheromone that evaporates.")
_COLONY_SYSTEM = (
    _ITERATIONS,
    _ROUNDS,
    _RHO,
    _BETA,
    Parameter("q0", 0.85, 0, 1, "Chance that an ant takes the best arc without a draw."),
)
_MAX_MIN = (
    _ITERATIONS,
    _ROUNDS,
    replace(_RHO, default=0.02),
    replace(_BETA, default=2),
    Parameter("alpha", 1, 0, 10, "Weight of an arc's pheromone."),
    Parameter("trail_ratio", 300, 1, 1e6, "Most pheromone on an arc over the least (Q0)."),
)


class AntColony(PublishedMethod):
    """Ant colony optimisation with variable neighbourhood descent (Kyriakakis et al., 2022).

    In each iteration, ants build whole plans from pheromone and nearness, the descent improves
    the best of them, and the best plan so far lays pheromone. A hybrid builds one plan only, and
    makes its population by applying each of the descent's eight operators to a copy.

    Where the paper is unclear, we chose as follows.

    - It does not say how customers come to belong to hubs. An ant parked at a hub chooses among
      the customers left, the hubs that its EV has not visited and, unless that EV is the last,
      the depot. Each EV has its own pheromone for leaving the depot.
    - A sortie ends when the customer chosen next does not fit. An EV's drones take turns.
    - The heuristic information is not defined: it is 1 / distance. The first plan, whose energy
      sets the pheromone levels, always takes the nearest node.
    - The number of ants is not given: eight, as in the hybrids.
    - Section 5.2 names both 1 and 2 as the best beta for the max-min colonies: 2, its last word.
    - The colony system's global update touches only the best plan's arcs, as in Dorigo and
      Gambardella (1997), but lays 1 / energy without their factor rho, as printed.
    - One use of an operator is a sweep that makes each customer's first improving move. A
      relocation may start a new sortie at a hub where the EV parks. The 2-opt reverses hubs.
    - Algorithm 3 keeps the worse of two plans; we keep the better. The descent ends early once
      no operator improves, since further rounds would change nothing.
    - The paper assumes that all can be served, and discards an ant that fails to. We keep it,
      ranked by the priority that it leaves out, and relocation tries to serve those customers.
    """

    def __init__(
        self, title: str, scheme: type[Trails], parameters: tuple[Parameter, ...], *, hybrid: bool
    ) -> None:
        super().__init__(
            f"{title} for EVs that carry drones to hubs (Kyriakakis et al., 2022).",
            parameters if hybrid else (*parameters, _ANTS),
            (build_ant, mark_arcs, sweep, time_sorties),
        )
        self._scheme, self._hybrid = scheme, hybrid

    def why_unsupported(self, problem: Problem) -> str | None:
        made_for = "EV motherships with the objective energy"
        return why_hub_method_unsupported(problem, support.ANT_COLONIES, made_for)

    def _begin(self, problem: Problem, settings: Settings, seed: int) -> Colony:
        return Colony(problem, settings, seed, self._scheme, hybrid=self._hybrid)

    def _warm_up(self) -> None:
        colony = self._begin(warm_up_problem(), settings_for(self.parameters, {}), seed=0)
        colony.advance(1)
        colony.plan()


ACS = AntColony("Ant colony system", ColonySystemTrails, _COLONY_SYSTEM, hybrid=False)
MMAS = AntColony("Max-min ant system", MaxMinTrails, _MAX_MIN, hybrid=False)
HACS = AntColony("Hybrid ant colony system", ColonySystemTrails, _COLONY_SYSTEM, hybrid=True)
HMMAS = AntColony("Hybrid max-min ant system", MaxMinTrails, _MAX_MIN, hybrid=True)
