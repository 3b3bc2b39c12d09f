"""Estimates shared by every kind of insertion, and the short list of the best offers."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import uniform
from droneroute.solvers.engine.records import Event, Place
from droneroute.solvers.engine.scoring import route_score, span_score
from droneroute.solvers.engine.workspace import MAX_OFFERS, Offer, Work

# Puts a first job for an idle vehicle ahead of all else, under Rules.use_every_vehicle.
_IDLE_BONUS = 1e12


@kernel
def delay_score(work: Work, index: int, following: Event, ready_s: float, done_s: float) -> float:
    """What it adds to be ready for an event only at `ready_s`, with new work ending at `done_s`."""
    goal, route = work.goal, work.draft.routes[index]
    score, span_s = 0.0, max(done_s, ready_s + following.tail_s)
    if span_s > route.span_s:
        carrier = work.carriers[index]
        score = span_score(goal, span_s) - span_score(goal, route.span_s)
        score += goal.cost * carrier.cost_per_s * (span_s - max(route.span_s, carrier.start_s))
    delay_s = ready_s - following.start_s
    if goal.wait > 0 and delay_s > 0:
        absorbed_s = min(delay_s, max(0.0, route.span_s - following.start_s - following.tail_s))
        score += goal.wait * (
            absorbed_s * following.weight_tight + (delay_s - absorbed_s) * following.weight_after
        )
    return score


@kernel
def opening_cost(work: Work, index: int) -> float:
    """The fixed cost of a carrier that is not yet in use."""
    return work.carriers[index].fixed_cost if work.draft.routes[index].cost == 0 else 0.0


@kernel
def carrying_wh(work: Work, index: int, place: Place, after: int) -> float:
    """The least energy to bring a job's parcels to an event and back; infinite without room."""
    if not work.setup.tracks_loads:
        return 0.0
    carrier, load = work.carriers[index], work.draft.loads[after]
    trip = work.draft.loads[load.trip]
    energy_wh = 0.0
    if carrier.starts_away and load.trip == work.draft.routes[index].start:
        if place.must_load:
            return math.inf
    elif (
        load.peak_kg + place.delivery_kg > carrier.capacity_kg
        or load.peak_parcels + place.delivery_parcels > carrier.capacity_parcels
    ):
        return math.inf
    else:
        energy_wh = place.delivery_kg * load.haul_wh_per_kg
    if trip.trip_end_kg + place.pickup_kg > carrier.capacity_kg:
        return math.inf
    return energy_wh + place.pickup_kg * (trip.trip_haul_wh_per_kg - load.haul_wh_per_kg)


@kernel
def is_wanted(work: Work, index: int, estimate: float, bias: float) -> bool:
    return estimate <= work.desk.budget and estimate + bias - _bonus(work, index) < work.desk.cutoff


@kernel
def _bonus(work: Work, index: int) -> float:
    is_idle = work.setup.use_every_vehicle and work.draft.routes[index].job_count == 0
    return _IDLE_BONUS if is_idle else 0.0


@kernel
def add_offer(work: Work, kind: int, index: int, after: int, estimate: float, bias: float) -> Offer:
    """Put a wanted offer on the short list, and return it for its details to be filled in.

    Now and then an offer is overlooked, as in Christiaens and Vanden Berghe (2020).
    """
    desk, offers = work.desk, work.offers
    if uniform(work) < desk.blink:
        return offers[MAX_OFFERS]
    bias -= _bonus(work, index)
    position = min(desk.offer_count, desk.offer_limit - 1)
    desk.offer_count = position + 1
    while position > 0 and offers[position - 1].rank > estimate + bias:
        offers[position] = offers[position - 1]
        position -= 1
    offer = offers[position]
    offer.rank, offer.bias = estimate + bias, bias
    offer.kind, offer.route, offer.after = kind, index, after
    offer.score_before = route_score(work.goal, work.draft.routes[index])
    if desk.offer_count == desk.offer_limit:
        desk.cutoff = offers[desk.offer_count - 1].rank
    return offer
