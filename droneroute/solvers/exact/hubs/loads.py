"""The hub MILP's rows for what carriers haul: their capacity, and the energy of the load."""

import math
from collections import defaultdict
from collections.abc import Sequence

from droneroute.model.problem import Problem
from droneroute.solvers.exact.hubs.loops import HubRoute
from droneroute.solvers.exact.hubs.trucks import Flown, Truck, by_hub_and_customer
from droneroute.solvers.exact.milp import Linear, Milp, total
from droneroute.solvers.exact.vehicles import lenient

_Shares = dict[tuple[Truck, HubRoute, int], Linear]
"""The load that a carrier, on a route, brings to a hub or takes from it."""


def haul(milp: Milp, problem: Problem, crew: Sequence[Truck], flown: Sequence[Flown]) -> None:
    """Share each hub's loads among the routes that pass it, and hold them on every leg."""
    weighs = any(any(route.legs_wh_per_kg) for truck in crew for route in truck.routes)
    for unit in ("kg", "parcels"):
        capacity = lenient(getattr(crew[0].carrier.capacity, unit))
        if math.isinf(capacity) and not (weighs and unit == "kg"):
            continue
        drops = _shares(milp, problem, crew, flown, f"delivery_{unit}")
        pickups = _shares(milp, problem, crew, flown, f"pickup_{unit}")
        if weighs and unit == "kg":
            _charge_detours(milp, problem, crew, flown, drops)
        for truck in crew:
            for route, taken in truck.routes.items():
                for leg, wh_per_kg in enumerate(route.legs_wh_per_kg):
                    load = total(drops[truck, route, hub] for hub in route.hubs[leg:])
                    load += total(pickups[truck, route, hub] for hub in route.hubs[:leg])
                    if math.isfinite(capacity):
                        milp.require(load <= taken * capacity)
                    if unit == "kg":
                        truck.energy_wh += load * wh_per_kg
    for truck in crew:
        milp.require(truck.energy_wh <= lenient(truck.carrier.usable_wh))


def _charge_detours(
    milp: Milp, problem: Problem, crew: Sequence[Truck], flown: Sequence[Flown], drops: _Shares
) -> None:
    """A parcel goes straight to its hub only as far as some carrier does.

    Whole solutions imply this. Without it, a sliver of a truck takes a hub's whole load.
    """
    detoured_kg = {hub: Linear(0.0) for hub in problem.hubs}
    straight = {
        hub: total(f for t in crew for route, f in t.routes.items() if route.hubs[0] == hub)
        for hub in problem.hubs
    }
    for (hub, node), serving in by_hub_and_customer(flown).items():
        detours = milp.amount()
        milp.require(total(flies for _, flies in serving) <= straight[hub] + detours)
        detoured_kg[hub] += detours * problem.nodes[node].delivery.kg
    for hub, load_kg in detoured_kg.items():
        later = (kg for (_, route, at), kg in drops.items() if at == hub != route.hubs[0])
        milp.require(total(later) >= load_kg)


def _shares(
    milp: Milp, problem: Problem, crew: Sequence[Truck], flown: Sequence[Flown], figure: str
) -> _Shares:
    way, unit = figure.split("_")
    everything = sum(getattr(getattr(node, way), unit) for node in problem.nodes)
    shares: _Shares = defaultdict(lambda: Linear(0.0))
    if not everything:
        return shares
    for truck in crew:
        for route, taken in truck.routes.items():
            shares.update({(truck, route, hub): milp.amount() for hub in route.hubs})
            carried = total(shares[truck, route, hub] for hub in route.hubs)
            milp.require(carried <= taken * everything)
    for hub in problem.hubs:
        needed = total(f * getattr(loop.cargo, figure) for loop, f in flown if loop.hub == hub)
        milp.require(total(s for key, s in shares.items() if key[-1] == hub) == needed)
    return shares
