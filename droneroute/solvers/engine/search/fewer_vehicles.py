"""The search for a plan with fewer vehicles, after Christiaens and Vanden Berghe (2020).

One route is emptied, and its jobs stay unserved until they fit elsewhere. A plan is better if the
jobs that it leaves out have been left out less often, so the hard ones get in first.
"""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.moves.removal import remove_route
from droneroute.solvers.engine.primitives import uniform
from droneroute.solvers.engine.tables.records import NONE, PlanTables
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def empty_a_route(work: WorkArea) -> bool:
    """Put the jobs of a short route in the pool, and allow one vehicle fewer from now on."""
    plan, shortest, least = work.plan, NONE, 0.0
    for index in range(work.setup.carrier_count):
        size = plan.routes[index].job_count * (1 + uniform(work))
        if size and (shortest == NONE or size < least):
            shortest, least = index, size
    if shortest == NONE:
        return False
    work.state.least_idle = plan.totals.idle_carriers + 1
    remove_route(work, shortest)
    return True


@kernel
def count_absences(work: WorkArea) -> None:
    for k in range(work.plan.totals.unserved_count):
        work.absences[work.plan.unserved[k]] += 1


@kernel
def absences_of(work: WorkArea, plan: PlanTables) -> int:
    count = 0
    for k in range(plan.totals.unserved_count):
        count += work.absences[plan.unserved[k]]
    return count
