"""The dedicated genetic algorithm of Sitek, Wikarek and Jagodziński (2022).

A gene names the drone that takes one customer's package of shipments. Routes are not encoded:
the evaluation repairs the loads, finds each drone's tour from each hub, and chooses the hubs.
The parameters are those of section 4.2.5. Where the paper is unclear, docs/methods/sitek.md gives
our reading.
"""

from functools import partial

from droneroute.solvers import support
from droneroute.solvers.published.hub.dga.evaluation import evaluate_individuals
from droneroute.solvers.published.hub.dga.evolution import Evolution
from droneroute.solvers.published.hub.support import why_hub_method_unsupported
from droneroute.solvers.published.hub.timing import time_sorties
from droneroute.solvers.published.method import PublishedMethod
from droneroute.solvers.published.parameters import Parameter

_PARAMETERS = (
    Parameter("population", 100, 2, 10_000, "Individuals; at least 1 per customer.", whole=True),
    Parameter("generations", 200, 1, 1e9, "Most generations; at least 2 per customer.", whole=True),
    Parameter(
        "stall_generations", 50, 1, 1e9, "Generations with no gain that end a run.", whole=True
    ),
    Parameter("tournament_size", 2, 1, 100, "Individuals in a tournament.", whole=True),
    Parameter("crossover_chance", 0.5, 0, 1, "Chance that a pair is crossed."),
    Parameter("mutation_chance", 0.1, 0, 1, "Chance that a child is mutated."),
    Parameter("restarts", 100, 0, 1e9, "Fresh populations, while there is time.", whole=True),
)


DGA = PublishedMethod(
    "Genetic algorithm for trucks that park at mobile hubs (Sitek et al., 2022).",
    _PARAMETERS,
    lambda problem, settings, seed, _should_stop: Evolution(problem, settings, seed),
    partial(why_hub_method_unsupported, support.DGA, "Mobile hubs with the objective cost"),
    (evaluate_individuals, time_sorties),
)
