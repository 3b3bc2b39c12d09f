"""Which problems the one-truck methods can take."""

from droneroute.limits import MAX_ONE_TRUCK_CUSTOMERS
from droneroute.model.energy import PerKgKm
from droneroute.model.problem import Problem
from droneroute.model.tolerance import exceeds
from droneroute.solvers.published.truck.instance import drone_count


def why_unfit(problem: Problem) -> str | None:
    return _unfit_fleet(problem) or _unfit_rules(problem) or _unfit_load(problem)


def _unfit_fleet(problem: Problem) -> str | None:
    if len(problem.carriers) != 1:
        return f"It plans for one truck, and this fleet has {len(problem.carriers)} vehicles."
    truck = problem.carriers[0]
    if truck.flies:
        return f"It plans for a truck, and {truck.name} is a cargo drone."
    if len(set(truck.drones)) > 1:
        return f"It needs drones that are all alike, and {truck.name} carries several kinds."
    if drone_count(problem) == 0:
        return f"It plans for a truck with drones, and {truck.name} has none."
    if truck.start is not None or problem.locked:
        return "It plans a whole day from the depot, so it cannot keep work that is under way."
    by_distance = isinstance(truck.energy, PerKgKm) and truck.energy.airspeed_mps is None
    if truck.energy is not None and not by_distance:
        return f"It needs the energy of {truck.name} to be given for each kg and km."
    return None


def _unfit_rules(problem: Problem) -> str | None:
    rules = problem.rules
    needs = {
        "the truck to hand over parcels itself": rules.carriers_serve,
        "drones to take off and land at customers": rules.flights_at_customers,
        "drones to meet the truck at a later stop": rules.recover_at_later_stop,
        "each drone to fly more than once": not rules.one_sortie_per_drone,
        "a fresh battery for each flight": rules.swap_batteries,
        "several drones to take off at one stop": (
            drone_count(problem) == 1 or not rules.one_flight_per_stop
        ),
    }
    for need, allowed in needs.items():
        if not allowed:
            return f"It needs {need}, which this way of working does not allow."
    return None


def _unfit_load(problem: Problem) -> str | None:
    truck, customers = problem.carriers[0], [problem.nodes[n] for n in problem.customers]
    if len(customers) > MAX_ONE_TRUCK_CUSTOMERS:
        return (
            f"It takes up to {MAX_ONE_TRUCK_CUSTOMERS} customers, and there are {len(customers)}."
        )
    for unit, load, capacity in (
        ("kg", sum(c.delivery.kg + c.pickup.kg for c in customers), truck.capacity.kg),
        (
            "parcels",
            sum(c.delivery.parcels + c.pickup.parcels for c in customers),
            truck.capacity.parcels,
        ),
    ):
        if exceeds(load, capacity):
            return (
                f"It needs everything to fit in the truck at once: there are {load:g} {unit}, "
                f"and {truck.name} holds {capacity:g}."
            )
    return None
