"""Which problems the one-truck methods take."""

from droneroute.limits import MAX_ONE_TRUCK_CUSTOMERS
from droneroute.model.energy import PerKgKm
from droneroute.model.load import total_load
from droneroute.model.problem import Problem
from droneroute.solvers.grouped import customer_count
from droneroute.solvers.published.truck.instance import drone_count
from droneroute.solvers.support import ONE_TRUCK, why_features_unsupported

_ADVICE = (
    "It is made for Flying sidekicks or Shortest wait. Change the scenario, or use the engine."
)


def why_truck_method_unsupported(problem: Problem) -> str | None:
    if len(problem.carriers) != 1:
        return f"It plans for one truck, and this fleet has {len(problem.carriers)} vehicles."
    if reason := why_features_unsupported(problem, ONE_TRUCK, _ADVICE):
        return reason
    truck, customers = problem.carriers[0], len(problem.customers)
    if drone_count(problem) == 0:
        return f"It plans for a truck with drones, and {truck.name} has none."
    if drone_count(problem) > 1 and problem.rules.one_flight_per_stop:
        return "It launches several drones at one stop, which this way of working does not allow."
    by_distance = isinstance(truck.energy, PerKgKm) and truck.energy.airspeed_mps is None
    if truck.energy is not None and not by_distance:
        return f"It needs the energy of {truck.name} to be given for each kg and km."
    if customers > MAX_ONE_TRUCK_CUSTOMERS:
        count = customer_count(problem, MAX_ONE_TRUCK_CUSTOMERS)
        return f"It takes up to {MAX_ONE_TRUCK_CUSTOMERS} customers, and there are {count}."
    load = total_load(node.delivery + node.pickup for node in problem.nodes)
    for unit, amount, capacity in load.excesses(truck.capacity):
        return (
            f"It needs everything to fit in the truck at once: there are {amount:g} {unit}, "
            f"and {truck.name} holds {capacity:g}."
        )
    return None
