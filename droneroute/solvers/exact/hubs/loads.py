"""The hub MILP's rows for what carriers carry: their capacity, and the energy of the load."""

import math
from collections import defaultdict
from collections.abc import Sequence

from droneroute.model.problem import Problem
from droneroute.solvers.exact.hubs.carriers import CarrierModel, LoopColumn, by_hub_and_customer
from droneroute.solvers.exact.hubs.loops import HubRoute
from droneroute.solvers.exact.milp import Linear, Milp, total
from droneroute.solvers.exact.vehicles import with_tolerance
from droneroute.solvers.load_vectors import KG

_Shares = dict[tuple[CarrierModel, HubRoute, int], Linear]
"""The load that a carrier, on a route, brings to a hub or takes from it."""


def add_load_rows(
    milp: Milp, problem: Problem, group: Sequence[CarrierModel], flown: Sequence[LoopColumn]
) -> None:
    """Share each hub's loads among the routes that pass it, and limit them on every leg."""
    weighs = any(any(route.legs_wh_per_kg) for truck in group for route in truck.routes)
    for unit, capacity in enumerate(map(with_tolerance, group[0].carrier.capacity)):
        if math.isinf(capacity) and not (weighs and unit == KG):
            continue
        drops = _shares(milp, problem, group, flown, "delivery", unit)
        pickups = _shares(milp, problem, group, flown, "pickup", unit)
        if weighs and unit == KG:
            _charge_detours(milp, problem, group, flown, drops)
        for truck in group:
            for route, taken in truck.routes.items():
                for leg, wh_per_kg in enumerate(route.legs_wh_per_kg):
                    load = total(drops[truck, route, hub] for hub in route.hubs[leg:])
                    load += total(pickups[truck, route, hub] for hub in route.hubs[:leg])
                    if math.isfinite(capacity):
                        milp.require(load <= taken * capacity)
                    if unit == KG:
                        truck.energy_wh += load * wh_per_kg
    for truck in group:
        milp.require(truck.energy_wh <= with_tolerance(truck.carrier.usable_wh))


def _charge_detours(
    milp: Milp,
    problem: Problem,
    group: Sequence[CarrierModel],
    flown: Sequence[LoopColumn],
    drops: _Shares,
) -> None:
    """Valid inequalities: a parcel goes straight to its hub only if some carrier does.

    Without them, the relaxation lets a small fraction of a truck take a hub's whole load.
    """
    detoured_kg = {hub: Linear(0.0) for hub in problem.hubs}
    straight = {
        hub: total(f for t in group for route, f in t.routes.items() if route.hubs[0] == hub)
        for hub in problem.hubs
    }
    for (hub, node), serving in by_hub_and_customer(flown).items():
        detours = milp.continuous()
        milp.require(total(flies for _, flies in serving) <= straight[hub] + detours)
        detoured_kg[hub] += detours * problem.nodes[node].delivery.kg
    for hub, load_kg in detoured_kg.items():
        later = (kg for (_, route, at), kg in drops.items() if at == hub != route.hubs[0])
        milp.require(total(later) >= load_kg)


def _shares(
    milp: Milp,
    problem: Problem,
    group: Sequence[CarrierModel],
    flown: Sequence[LoopColumn],
    way: str,
    unit: int,
) -> _Shares:
    everything = sum(getattr(node, way)[unit] for node in problem.nodes)
    shares: _Shares = defaultdict(lambda: Linear(0.0))
    if not everything:
        return shares
    for truck in group:
        for route, taken in truck.routes.items():
            shares.update({(truck, route, hub): milp.continuous() for hub in route.hubs})
            carried = total(shares[truck, route, hub] for hub in route.hubs)
            milp.require(carried <= taken * everything)
    for hub in problem.hubs:
        needed = total(f * getattr(loop.cargo, way)[unit] for loop, f in flown if loop.hub == hub)
        milp.require(total(s for key, s in shares.items() if key[-1] == hub) == needed)
    return shares
