"""Trying the offers on the short list exactly, and keeping the best."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.links import (
    add_anchor,
    add_customer_stop,
    count_job,
    drop_anchor,
    touch,
)
from droneroute.solvers.engine.records import NONE, TINY
from droneroute.solvers.engine.scoring import label_route, measure_route, route_score
from droneroute.solvers.engine.sorties import (
    add_visit,
    drop_visit,
    launch_of,
    link_task,
    recovery_of,
    reprice,
)
from droneroute.solvers.engine.workspace import (
    JOIN_SORTIE,
    NEW_SORTIE,
    RELOAD_THEN_STOP,
    STOP,
    Offer,
    Work,
)


@kernel
def place_best_offer(work: Work, job: int) -> bool:
    """Time the offers in order, until one is as good as the next one promises to be."""
    desk, offers = work.desk, work.offers
    best, best_rank, k = NONE, math.inf, 0
    while k < desk.offer_count:
        offer = offers[k]
        feasible, reload = _apply(work, job, offer)
        feasible = feasible and measure_route(work, offer.route)
        added = route_score(work.goal, work.draft.routes[offer.route]) - offer.score_before
        is_settled = k == best
        if feasible and added <= desk.budget and added + offer.bias < best_rank:
            best, best_rank = k, added + offer.bias
        has_rival = k + 1 < desk.offer_count and offers[k + 1].rank < best_rank - TINY
        if is_settled or (best == k and not has_rival):
            label_route(work, offer.route)
            return True
        _undo(work, job, offer, reload)
        k = k + 1 if has_rival else (desk.offer_count if best == NONE else best)
        if k == desk.offer_count or offers[k].route != offer.route:
            measure_route(work, offer.route)
    return False


@kernel
def _apply(work: Work, job: int, offer: Offer) -> tuple[bool, int]:
    """Returns whether the offer could be carried out, and the reload that it added, or NONE."""
    touch(work, offer.route)
    if offer.kind == JOIN_SORTIE:
        return reprice(work, add_visit(work, job, offer.stop, offer.after)), NONE
    if offer.kind == NEW_SORTIE:
        visit, launch = work.draft.visits[job], launch_of(work, job)
        visit.leader, visit.next = job, NONE
        work.draft.sorties[job].crew = offer.crew
        count_job(work, job, offer.route, 1)
        link_task(work, launch, offer.after, offer.stop)
        after = launch if offer.recover_after == offer.after else offer.recover_after
        link_task(work, recovery_of(work, job), after, offer.recover_stop)
        return reprice(work, job), NONE
    add_customer_stop(work, job, offer.after)
    if offer.kind == STOP:
        return True, NONE
    after = offer.after if offer.kind == RELOAD_THEN_STOP else job
    reload = add_anchor(work, work.carriers[offer.route].depot, after)
    return reload != NONE, reload


@kernel
def _undo(work: Work, job: int, offer: Offer, reload: int) -> None:
    if reload != NONE:
        drop_anchor(work, reload)
    if work.draft.visits[job].leader == NONE:
        drop_anchor(work, job)
    elif drop_visit(work, job) != NONE:
        reprice(work, offer.stop)
