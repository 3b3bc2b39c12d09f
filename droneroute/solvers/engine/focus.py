"""Choosing the job around which an iteration ruins the plan.

A large problem's matrices and routes do not fit the processor's cache. So the search stays in one
neighbourhood for a run of iterations, which read the same legs again and again.
"""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import below, uniform
from droneroute.solvers.engine.records import NONE
from droneroute.solvers.engine.workspace import Work

_NEIGHBOURHOOD = 12
_RIVALS = 30


@kernel
def pick_seed(work: Work) -> int:
    desk = work.desk
    if desk.iterations_here and work.setup.neighbour_count:
        desk.iterations_here -= 1
        first = desk.focus * work.setup.neighbour_count
        return work.neighbours[first + below(work, min(work.setup.neighbour_count, _NEIGHBOURHOOD))]
    desk.focus, desk.iterations_here = any_job(work), work.habits.stay
    # With so few changes of place, chance alone would seldom come by the longest routes.
    if work.habits.stay and work.objective.peak and uniform(work) < 0.5:
        for _ in range(_RIVALS):
            rival = any_job(work)
            if _route_span_s(work, rival) > _route_span_s(work, desk.focus):
                desk.focus = rival
    return desk.focus


@kernel
def any_job(work: Work) -> int:
    return work.jobs[below(work, work.setup.job_count)]


@kernel
def _route_span_s(work: Work, job: int) -> float:
    index = work.draft.visits[job].route
    return 0.0 if index == NONE else work.draft.routes[index].span_s
