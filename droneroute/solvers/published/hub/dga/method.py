"""The genetic algorithm as a solver, with the parameters of the paper's section 4.2.5."""

from droneroute.model.problem import Problem
from droneroute.solvers import support
from droneroute.solvers.published.hub.dga.evaluation import evaluate_individuals
from droneroute.solvers.published.hub.dga.evolution import Evolution
from droneroute.solvers.published.hub.support import why_hub_method_unsupported
from droneroute.solvers.published.hub.timing import time_sorties
from droneroute.solvers.published.method import PublishedMethod
from droneroute.solvers.published.parameters import Parameter, Settings, settings_for
from droneroute.solvers.terms import warm_up_problem

_PARAMETERS = (
    Parameter("population", 100, 2, 10_000, "Individuals; at least one a customer.", whole=True),
    Parameter("generations", 200, 1, 1e9, "Most generations; at least two a customer.", whole=True),
    Parameter(
        "stall_generations", 50, 1, 1e9, "Generations with no gain that end a run.", whole=True
    ),
    Parameter("tournament_size", 2, 1, 100, "Individuals in a tournament.", whole=True),
    Parameter("crossover_chance", 0.5, 0, 1, "Chance that a pair is crossed."),
    Parameter("mutation_chance", 0.1, 0, 1, "Chance that a child is mutated."),
    Parameter("restarts", 100, 0, 1e9, "Fresh populations, while there is time.", whole=True),
)


class DedicatedGeneticAlgorithm(PublishedMethod):
    """The DGA of Sitek et al. (2022).

    A gene names the drone that takes one customer's package of shipments. Routes are not coded:
    the evaluation repairs the loads, finds each drone's tour from each hub, and chooses the hubs.

    Where the paper is unclear, we chose as follows.

    - Its "dedicated heuristics" for a tour are not described: insertion in random order, then
      single moves and 2-opt. The load is checked on each leg, which orders the pickups.
    - Nor is the choice of hubs: a descent that opens, closes or changes one truck's hub at a time.
    - Its repair is said to ensure the time limit, but looks only at loads. A tour that is too
      long sheds customers, who are offered to the other drones like an overload.
    - The package that is halved is the one that fits nowhere. It divides between a site's nodes,
      never within one. Repairs are written back into the genes.
    - It stops when a shipment fits nowhere, although its model may leave shipments out. We leave
      it out, and rank by the priority left out, then cost, then distance.
    - The chance of mutation is for an individual, not a gene, and moves a whole package.
    - The population and generations are given only as lower bounds: 100 and 200, raised to those.
    - No elite is mentioned, so none is bred from; the best plan so far is kept aside.
    - It makes one run. With time left we start afresh, up to `restarts` times; 0 is the paper.
    """

    def why_unsupported(self, problem: Problem) -> str | None:
        return why_hub_method_unsupported(
            problem, support.DGA, "Mobile hubs with the objective cost"
        )

    def _begin(self, problem: Problem, settings: Settings, seed: int) -> Evolution:
        return Evolution(problem, settings, seed)

    def _warm_up(self) -> None:
        evolution = self._begin(warm_up_problem(), settings_for(self.parameters, {}), seed=0)
        evolution.advance(1)
        evolution.plan()


DGA = DedicatedGeneticAlgorithm(
    "Genetic algorithm for trucks that park at mobile hubs (Sitek et al., 2022).",
    _PARAMETERS,
    (evaluate_individuals, time_sorties),
)
