"""From the hub kernels' arrays back to a `Plan`."""

import numpy as np

from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.solvers.published.hub.routes import FIRST_ROW, HubPlan
from droneroute.solvers.published.hub.tables import HubTables
from droneroute.solvers.published.hub.timing import time_sorties
from droneroute.solvers.records import Records


def plan_of(tables: HubTables, routes: HubPlan) -> Plan:
    time_sorties(tables, routes)
    working = np.flatnonzero(routes.trips["sorties"]).tolist()
    return Plan(tuple(_route(tables, routes, carrier) for carrier in working))


def _route(tables: HubTables, routes: HubPlan, carrier: int) -> Route:
    planned = routes.sorties[FIRST_ROW:]
    own = planned[(planned["count"] > 0) & (planned["carrier"] == carrier)]
    own = own[np.argsort(own["launch_at_s"], kind="stable")]
    depot = Stop(int(tables.vehicles["depot"][carrier]))
    stops = [
        Stop(int(tables.hubs[hub]), _tasks(tables, own, hub))
        for hub in routes.hub_order[carrier]
        if hub in own["hub"]
    ]
    sorties = tuple(
        Sortie(int(each["slot"]), tuple(routes.visits[each["row"], : each["count"]].tolist()))
        for each in own
    )
    return Route(carrier, (depot, *stops, depot), sorties)


def _tasks(tables: HubTables, sorties: Records, hub: int) -> tuple[Task, ...]:
    """The launches and recoveries at a hub, by start and then end, as some take no time."""
    timed: list[tuple[float, float, Task]] = []
    for index in np.flatnonzero(sorties["hub"] == hub).tolist():
        model = tables.vehicles[sorties["kind"][index]]
        launch_at_s = float(sorties["launch_at_s"][index])
        recover_at_s = float(sorties["recover_at_s"][index])
        launch = Task(TaskKind.LAUNCH, index, not_before_s=launch_at_s)
        timed.append((launch_at_s, launch_at_s + model["launch_s"], launch))
        recovery = Task(TaskKind.RECOVER, index)
        timed.append((recover_at_s, recover_at_s + model["recovery_s"], recovery))
    return tuple(task for *_, task in sorted(timed, key=lambda entry: entry[:2]))
