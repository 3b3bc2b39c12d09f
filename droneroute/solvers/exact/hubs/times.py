"""The hub MILP's rows for time. They give a lower bound; `timetable.py` finds the times."""

import math
from collections.abc import Iterable

from droneroute.model.problem import Problem
from droneroute.solvers.exact.hubs.carriers import (
    CarrierModel,
    LoopColumn,
    by_customer,
    by_hub_and_customer,
)
from droneroute.solvers.exact.milp import Linear, Milp, total
from droneroute.solvers.exact.vehicles import with_tolerance


def add_time_rows(milp: Milp, problem: Problem, truck: CarrierModel) -> None:
    """A stay is no shorter than its longest loop, its driver's tasks and its drones' work."""
    require, types = milp.require, problem.drone_types
    stays = {hub: milp.continuous() for hub in problem.hubs}
    for (hub, _), serving in by_hub_and_customer(truck.loops).items():
        require(stays[hub] >= _busy_s(serving))
    for hub, stay in stays.items():
        here = [(loop, flies) for loop, flies in truck.loops if loop.hub == hub]
        handling_s = [drone.launch_s + drone.recovery_s for drone in types]
        require(stay >= total(flies * handling_s[loop.drone_type] for loop, flies in here))
        for kind, slots in truck.slots.items():
            flown, in_use = [f for f in here if f[0].drone_type == kind], milp.continuous()
            for flights in by_customer(flown).values():
                require(total(flights) <= in_use)
            # The other drones stand by during the first launch and the last recovery.
            idle_s = in_use * (len(slots) - 1) * handling_s[kind]
            require(stay * len(slots) >= _busy_s(flown) + idle_s)
    driving_s = total(taken * route.arrivals_s[-1] for route, taken in truck.routes.items())
    truck.finish_s = driving_s + total(stays.values())
    if math.isfinite(back_by_s := problem.back_by_s(truck.carrier)):
        limit_finish(milp, problem, truck, with_tolerance(back_by_s))


def limit_finish(milp: Milp, problem: Problem, truck: CarrierModel, limit_s: float) -> None:
    """Limit the finish time, and the number of long loops: the n-th launch waits for n others."""
    require = milp.require
    require(truck.finish_s <= truck.is_used * limit_s)
    if not truck.loops:
        return
    for kind, slots in truck.slots.items():
        drone = problem.drone_types[kind]
        flown = [(loop, flies) for loop, flies in truck.loops if loop.drone_type == kind]
        day_s = max(0.0, limit_s - min(truck.driving_s.values()))
        require(_busy_s(flown) <= total(slots.values()) * day_s)
        for hub, parks in truck.parks.items():
            for turn in range(len(slots) + 1):
                room_s = limit_s - truck.driving_s[hub]
                room_s -= turn * max(drone.launch_s, drone.recovery_s)
                long = [f for loop, f in flown if loop.hub == hub and loop.busy_s > room_s]
                require(total(long) <= parks * turn)


def _busy_s(flown: Iterable[LoopColumn]) -> Linear:
    return total(flies * loop.busy_s for loop, flies in flown)
