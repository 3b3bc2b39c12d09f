"""Sets the durations and windows that depend on an event's place and on the events around it.

That covers visits of several shipments, opening hours, and what is loaded for each trip.
"""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.primitives import same_customer, starts_with
from droneroute.solvers.engine.routes.links import is_unused
from droneroute.solvers.engine.routes.sorties import first_job, next_job
from droneroute.solvers.engine.tables.records import LAUNCH, NONE, RELOAD, SERVE, Event
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def prepare_visits(work: WorkArea, index: int) -> bool:
    """False if the route has too many stops, or loads goods at the wrong depot."""
    setup, events, route = work.setup, work.plan.events, work.plan.routes[index]
    carrier = work.carriers[index]
    limits_flights = setup.one_flight_per_stop and setup.splits_shipments
    at, trip, stops, owed_s, kinds_in_visit = route.start, events[route.start], 0, 0.0, 0
    while at != NONE:
        event = events[at]
        if at == route.start or not same_customer(work, event.node, events[event.previous].node):
            kinds_in_visit = 0
        is_repeated = kinds_in_visit >> event.kind & 1
        kinds_in_visit |= 1 << event.kind
        if event.kind == SERVE:
            place = work.places[at]
            owed_s += place.service_s + (
                -place.site_service_s if is_repeated else carrier.service_s
            )
            stops += not is_repeated
            is_last = not is_in_batch(work, event.next)
            event.duration_s, owed_s = (owed_s, 0.0) if is_last else (0.0, owed_s)
        elif is_repeated and limits_flights:
            return False
        else:
            _set_hours(work, event)
        trip = event if event.kind == RELOAD else trip
        job = first_job(event)
        while job != NONE:
            place = work.places[job]
            if place.stock_depot != NONE and place.stock_depot != trip.node:
                return False
            trip.opens_s = max(trip.opens_s, place.ready_s - trip.duration_s)
            job = next_job(work, event, job)
        at = event.next
    route.customer_stops = stops
    if is_unused(work, index):
        events[route.start].closes_s = events[route.end].closes_s = math.inf
    return stops <= carrier.max_stops


@kernel
def is_in_batch(work: WorkArea, at: int) -> bool:
    """Whether an event is a service that starts together with the service before it."""
    event = work.plan.events[at]
    return (
        event.kind == SERVE
        and work.plan.events[event.previous].kind == SERVE
        and starts_with(work, at, event.previous)
    )


@kernel
def _set_hours(work: WorkArea, event: Event) -> None:
    event.opens_s, event.closes_s = 0.0, math.inf
    if event.kind == LAUNCH:
        sortie = work.plan.sorties[event.job]
        event.opens_s, event.closes_s = sortie.opens_s, sortie.closes_s
    place = work.places[event.node]
    if not place.is_customer:
        event.opens_s = max(event.opens_s, place.opens_s)
        event.closes_s = min(event.closes_s, place.closes_s - event.duration_s)
