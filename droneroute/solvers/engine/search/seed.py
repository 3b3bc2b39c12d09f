"""Choosing the job around which an iteration ruins the plan.

A large problem's matrices and routes do not fit the processor's cache. So the search stays in one
neighbourhood for a run of iterations, which read the same legs again and again.
"""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.primitives import neighbour, random_index, uniform
from droneroute.solvers.engine.tables.records import NONE
from droneroute.solvers.engine.tables.work_area import WorkArea

_NEIGHBOURHOOD = 12
_TOURNAMENT_SIZE = 30


@kernel
def pick_seed(work: WorkArea) -> int:
    state = work.state
    if state.focus_iterations_left and work.setup.neighbour_count:
        state.focus_iterations_left -= 1
        rank = random_index(work, min(work.setup.neighbour_count, _NEIGHBOURHOOD))
        return neighbour(work, state.focus, rank)
    state.focus, state.focus_iterations_left = any_job(work), work.settings.focus_iterations
    # The focus moves seldom, so a tournament steers it to the longest routes.
    if work.settings.focus_iterations and work.objective.longest and uniform(work) < 0.5:
        for _ in range(_TOURNAMENT_SIZE):
            other = any_job(work)
            if _route_span_s(work, other) > _route_span_s(work, state.focus):
                state.focus = other
    return state.focus


@kernel
def any_job(work: WorkArea) -> int:
    return work.jobs[random_index(work, work.setup.job_count)]


@kernel
def _route_span_s(work: WorkArea, job: int) -> float:
    index = work.plan.visits[job].route
    return 0.0 if index == NONE else work.plan.routes[index].span_s
