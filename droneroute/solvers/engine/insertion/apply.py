"""Evaluates the shortlisted insertions exactly, and applies the best."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.routes.links import (
    add_customer_stop,
    add_extra_stop,
    count_job,
    drop_stop,
    mark_changed,
)
from droneroute.solvers.engine.routes.scoring import evaluate_route, route_score
from droneroute.solvers.engine.routes.slack import update_slack
from droneroute.solvers.engine.routes.sorties import (
    add_visit,
    drop_visit,
    launch_of,
    link_task,
    recovery_of,
    update_sortie,
)
from droneroute.solvers.engine.tables.records import NONE, TINY
from droneroute.solvers.engine.tables.work_area import (
    JOIN_SORTIE,
    NEW_SORTIE,
    RELOAD_THEN_STOP,
    STOP,
    TWO_STOPS,
    Insertion,
    WorkArea,
)


@kernel
def apply_best_insertion(work: WorkArea, job: int) -> bool:
    """Try the insertions in order, until one beats the estimate of the next. False if none fits."""
    state, insertions = work.state, work.insertions
    best, best_rank, k = NONE, math.inf, 0
    while k < state.insertion_count:
        insertion = insertions[k]
        feasible, reload = _apply(work, job, insertion)
        feasible = feasible and evaluate_route(work, insertion.route)
        added = (
            route_score(work.weights, work.plan.routes[insertion.route]) - insertion.score_before
        )
        is_settled = k == best
        if feasible and added <= state.budget and added + insertion.bias < best_rank:
            best, best_rank = k, added + insertion.bias
        has_next = k + 1 < state.insertion_count and (
            state.is_lenient or insertions[k + 1].rank < best_rank - TINY
        )
        if is_settled or (best == k and not has_next):
            update_slack(work, insertion.route)
            return True
        _undo(work, job, insertion, reload)
        k = k + 1 if has_next else (state.insertion_count if best == NONE else best)
        if k == state.insertion_count or insertions[k].route != insertion.route:
            evaluate_route(work, insertion.route)
    return False


@kernel
def _apply(work: WorkArea, job: int, insertion: Insertion) -> tuple[bool, int]:
    """Returns whether the insertion could be made, and the reload that it added, or NONE."""
    mark_changed(work, insertion.route)
    if insertion.kind == JOIN_SORTIE:
        return update_sortie(work, add_visit(work, job, insertion.stop, insertion.after)), NONE
    if insertion.kind == NEW_SORTIE:
        visit, launch = work.plan.visits[job], launch_of(work, job)
        visit.head, visit.next = job, NONE
        work.plan.sorties[job].group = insertion.group
        count_job(work, job, insertion.route, 1)
        link_task(work, launch, insertion.after, insertion.stop)
        after = launch if insertion.second_after == insertion.after else insertion.second_after
        link_task(work, recovery_of(work, job), after, insertion.recover_stop)
        return update_sortie(work, job), NONE
    if insertion.kind == TWO_STOPS:
        add_customer_stop(work, job, insertion.second_after)
        add_customer_stop(work, work.places[job].partner, insertion.after)
        return True, NONE
    add_customer_stop(work, job, insertion.after)
    if insertion.kind == STOP:
        return True, NONE
    after = insertion.after if insertion.kind == RELOAD_THEN_STOP else job
    reload = add_extra_stop(work, insertion.stop, after)
    return reload != NONE, reload


@kernel
def _undo(work: WorkArea, job: int, insertion: Insertion, reload: int) -> None:
    if reload != NONE:
        drop_stop(work, reload)
    if insertion.kind == TWO_STOPS:
        drop_stop(work, work.places[job].partner)
    if work.plan.visits[job].head == NONE:
        drop_stop(work, job)
    elif drop_visit(work, job) != NONE:
        update_sortie(work, insertion.stop)
