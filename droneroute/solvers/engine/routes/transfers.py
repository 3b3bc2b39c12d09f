"""Checks that goods which go from one customer to another are collected first, on the same trip."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.routes.sorties import first_job, next_job
from droneroute.solvers.engine.tables.records import LAUNCH, NONE, RECOVER, RELOAD
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def misplaced_job(work: WorkArea, index: int) -> int:
    """The first end of a transfer that is out of order or has lost its partner, or NONE.

    A collection is marked with the trip or the flight that holds its goods.
    """
    plan, marks = work.plan, work.marks
    at, trip = plan.routes[index].start, _new_mark(work)
    while at != NONE:
        event = plan.events[at]
        if event.kind == RELOAD:
            trip = _new_mark(work)
        elif event.kind == RECOVER:
            job = event.job
            while job != NONE:
                marks[job] = min(marks[job], trip)
                job = plan.visits[job].next
        holder = _new_mark(work) if event.kind == LAUNCH else trip
        job = first_job(event)
        while job != NONE:
            place = work.places[job]
            if place.is_collection:
                marks[job] = holder
                if plan.visits[place.partner].route != index and job != work.state.open_collection:
                    return job
            elif place.partner != NONE and marks[place.partner] not in (trip, holder):
                return job
            job = next_job(work, event, job)
        at = event.next
    return NONE


@kernel
def _new_mark(work: WorkArea) -> int:
    work.state.mark += 1
    return work.state.mark
