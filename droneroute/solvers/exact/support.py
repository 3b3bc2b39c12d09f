"""Which problems each prover takes: the features that it supports, and its size limits."""

import math
from itertools import islice

from droneroute import limits
from droneroute.model.features import Feature, features_of
from droneroute.model.problem import Problem
from droneroute.solvers import support
from droneroute.solvers.exact.branching.fleet import fleet_choices
from droneroute.solvers.exact.doubts import doubt_about_problem
from droneroute.solvers.exact.hubs.loops import most_hub_stops
from droneroute.solvers.exact.tours import sets_by_customer
from droneroute.solvers.exact.vehicles import load_saves_energy, pays_for_waiting
from droneroute.solvers.grouped import customer_count
from droneroute.solvers.problem_data import has_windows


def why_unprovable(problem: Problem) -> str | None:
    for carrier in problem.carriers:
        if load_saves_energy(problem, carrier):
            return f"{carrier.name} uses less power loaded than empty, which no bound allows for."
    if reason := _too_many("vehicles", len(problem.carriers), limits.MAX_EXACT_CARRIERS):
        return reason
    reason = why_not_branching(problem)
    return too_large_for_hub_milp(problem) if reason and fits_hub_milp(problem) else reason


def can_prove(problem: Problem) -> bool:
    """Whether the method takes it, and a search that ends would be a proof."""
    if why_unprovable(problem) or doubt_about_problem(problem):
        return False
    return not (pays_for_waiting(problem) and why_not_branching(problem))


def fits_hub_milp(problem: Problem) -> bool:
    """It can search where waiting is paid, too, but then proves nothing."""
    searched = support.HUB_MILP | {Feature.PAID_WAITING}
    return problem.rules.flights_at_hubs and not features_of(problem, beyond=searched)


def fits_sidekick_milp(problem: Problem) -> bool:
    return not features_of(problem, beyond=support.SIDEKICK_MILP)


def why_not_branching(problem: Problem) -> str | None:
    rules = problem.rules
    hubs = len(problem.hubs) * rules.flights_at_hubs
    no_drones = not any(carrier.drones for carrier in problem.carriers)
    sidekicks = rules.max_sortie_parcels == 1 and not (rules.recover_at_same_stop or hubs)
    windows = has_windows(problem)
    most = limits.MAX_EXACT_WINDOWED_CUSTOMERS if windows else limits.MAX_EXACT_MIXED_CUSTOMERS
    if sidekicks or (no_drones and not hubs):
        most = limits.MAX_EXACT_SIDEKICK_CUSTOMERS
    if reason := (
        support.why_features_unsupported(problem, support.BRANCH_AND_BOUND, "Use the engine.")
        or _too_many("customers", len(problem.customers), most, customer_count(problem, most))
        or _too_many("hubs", hubs, limits.MAX_EXACT_HUBS)
        or _too_many("places", len(problem.nodes), limits.MAX_EXACT_PLACES)
    ):
        return reason
    most = limits.MAX_EXACT_FLEET_CHOICES
    if next(islice(fleet_choices(problem), most, None), None):
        return (
            f"It can try up to {most} ways to open hubs and share out drones, and there are more. "
            "Remove hubs, or give each vehicle its own drones."
        )
    return None


def too_large_for_hub_milp(problem: Problem) -> str | None:
    stops, hubs = most_hub_stops(problem), len(problem.hubs)
    # Routes of more stops than this are over the limit by themselves, and too many to count.
    sizes = range(1, min(stops, limits.MAX_EXACT_HUB_ROUTES.bit_length()) + 1)
    routes = sum(math.perm(hubs, size) for size in sizes) * len(problem.carriers)
    if routes > limits.MAX_EXACT_HUB_ROUTES:
        return (
            f"It can try up to {limits.MAX_EXACT_HUB_ROUTES:,} routes over hubs, and {hubs:,} hubs "
            "give this fleet more. Remove hubs, or limit the hubs that a vehicle parks at."
        )
    windows = has_windows(problem)
    pickups = sum(1 << node for node in problem.customers if problem.nodes[node].has_pickup)

    def partial_loops(members: int) -> float:
        """An estimate of how many partial tours `TourFinder` keeps for a set of customers."""
        orders = math.factorial(members.bit_count()) if windows else members.bit_count()
        return orders * math.pow(1.5, (members & pickups).bit_count())

    flown = {kind for carrier in problem.carriers for kind in carrier.drones}
    by_customer = zip(
        *(sets_by_customer(problem, problem.drone_types[k]) for k in flown), strict=True
    )
    most, loops = limits.MAX_EXACT_HUB_CUSTOMERS, 0.0
    for count, loads in enumerate(islice(by_customer, most)):
        loops += max(1, hubs) * sum(partial_loops(load.members) for new in loads for load in new)
        if loops > limits.MAX_EXACT_PARTIAL_LOOPS:
            most = count
            break
    return _too_many("customers", len(problem.customers), most, customer_count(problem, most))


def _too_many(things: str, count: int, most: int, worded: str = "") -> str | None:
    if count <= most:
        return None
    return (
        f"With these rules and drones it can prove a plan best for up to {most} {things}, "
        f"and there are {worded or format(count, ',')}. Remove some, or use the engine."
    )
