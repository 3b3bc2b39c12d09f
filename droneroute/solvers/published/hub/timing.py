"""When each sortie of a hub route flies.

The papers launch and recover in no time. Here a driver does one task at a time, so each launch
is held back until the driver will also be free at the moment when the drone returns. No drone
ever hovers, and a sortie's energy and flight time do not depend on the others.
"""

import numpy as np

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.hub.routes import FIRST_ROW, HubPlan
from droneroute.solvers.published.hub.tables import HubTables
from droneroute.solvers.records import Record, Records


@entry_kernel
def time_sorties(tables: HubTables, routes: HubPlan) -> None:
    """Set the times of all sorties, which a search leaves out where no limit depends on them."""
    for carrier in range(len(routes.trips)):
        time_trip(tables, routes, carrier)


@kernel
def time_trip(tables: HubTables, routes: HubPlan, carrier: int) -> float:
    """Set the times of a carrier's sorties. Returns when it is back; infinity if one is late."""
    truck = tables.vehicles[carrier]
    clock_s, here = 0.0, truck.depot
    for hub in routes.hub_order[carrier]:
        if routes.stops[carrier, hub].sorties:
            arrive_s = clock_s + tables.legs[truck.network, here, tables.hubs[hub]].travel_s
            clock_s, here = _time_stop(tables, routes, carrier, hub, arrive_s), tables.hubs[hub]
    back_s: float = clock_s + tables.legs[truck.network, here, truck.depot].travel_s
    return back_s


@kernel
def _time_stop(
    tables: HubTables, routes: HubPlan, carrier: int, hub: int, arrive_s: float
) -> float:
    """Schedule the sorties from one hub in row order. Returns the time at which the last ends."""
    for drone in routes.drones[carrier]:
        drone.ready_s = arrive_s
    leave_s, task_count = arrive_s, 0
    for row in range(FIRST_ROW, len(routes.sorties)):
        sortie = routes.sorties[row]
        if sortie.count == 0 or sortie.carrier != carrier or sortie.hub != hub:
            continue
        model, drone = tables.vehicles[sortie.kind], routes.drones[carrier, sortie.slot]
        sortie.launch_at_s = max(drone.ready_s, sortie.earliest_s - model.launch_s)
        _schedule_sortie(routes.driver_tasks, task_count, sortie, model)
        task_count += 2
        if sortie.launch_at_s + model.launch_s > sortie.latest_s:
            return np.inf
        drone.ready_s = sortie.recover_at_s + model.recovery_s
        leave_s = max(leave_s, drone.ready_s)
    return leave_s


@kernel
def _schedule_sortie(driver_tasks: Records, task_count: int, sortie: Record, model: Record) -> None:
    """Delay a sortie until its launch and its recovery both miss the tasks already scheduled."""
    launch, recovery = driver_tasks[task_count], driver_tasks[task_count + 1]
    delay_s = np.inf
    while delay_s > 0:
        launch.start_s = sortie.launch_at_s
        launch.end_s = launch.start_s + model.launch_s
        recovery.start_s = sortie.recover_at_s = launch.end_s + sortie.flight_s
        recovery.end_s = recovery.start_s + model.recovery_s
        delay_s = 0.0
        for index in range(task_count):
            task = driver_tasks[index]
            if task.start_s < launch.end_s and launch.start_s < task.end_s:
                delay_s = max(delay_s, task.end_s - launch.start_s)
            if task.start_s < recovery.end_s and recovery.start_s < task.end_s:
                delay_s = max(delay_s, task.end_s - recovery.start_s)
        if delay_s > 0:
            # A delay of rounding size could vanish in the sum, and the loop never end.
            sortie.launch_at_s += max(delay_s, 1e-15 * recovery.end_s)
