"""Estimates that all kinds of insertion share, and the shortlist of the best insertions."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.primitives import uniform
from droneroute.solvers.engine.routes.scoring import route_score, span_score
from droneroute.solvers.engine.tables.load_vector import fits
from droneroute.solvers.engine.tables.records import Event, NodeRow
from droneroute.solvers.engine.tables.work_area import MAX_INSERTIONS, Insertion, WorkArea

# Puts a first job for an idle vehicle ahead of all else, under Rules.use_every_vehicle.
_IDLE_BONUS = 1e12


@kernel
def delay_score(
    work: WorkArea, index: int, following: Event, ready_s: float, done_s: float
) -> float:
    """The added score if an event is reached at `ready_s`, and the new work ends at `done_s`."""
    weights, route = work.weights, work.plan.routes[index]
    score, span_s = 0.0, max(done_s, ready_s + following.tail_s)
    if span_s > route.span_s:
        carrier = work.carriers[index]
        score = span_score(weights, span_s) - span_score(weights, route.span_s)
        score += weights.cost * carrier.cost_per_s * (span_s - max(route.span_s, carrier.start_s))
    delay_s = ready_s - following.start_s
    if weights.wait > 0 and delay_s > 0:
        absorbed_s = min(delay_s, max(0.0, route.span_s - following.start_s - following.tail_s))
        score += weights.wait * (
            absorbed_s * following.weight_tight + (delay_s - absorbed_s) * following.weight_after
        )
    return score


@kernel
def opening_cost(work: WorkArea, index: int) -> float:
    """The fixed cost of a carrier that is not yet in use."""
    return work.carriers[index].fixed_cost if work.plan.routes[index].cost == 0 else 0.0


@kernel
def carrying_wh(work: WorkArea, index: int, place: NodeRow, after: int) -> float:
    """The least energy to bring a job's parcels to an event and back; infinite without room."""
    if not work.setup.tracks_loads:
        return 0.0
    carrier, load = work.carriers[index], work.plan.loads[after]
    trip = work.plan.loads[load.trip]
    energy_wh = 0.0
    if carrier.starts_away and load.trip == work.plan.routes[index].start:
        if place.must_load:
            return math.inf
    elif not fits(load.peak + place.delivery, carrier.capacity):
        return math.inf
    else:
        energy_wh = place.delivery.kg * load.wh_per_extra_kg
    if trip.trip_end_kg + place.pickup.kg > carrier.capacity.kg:
        return math.inf
    return energy_wh + place.pickup.kg * (trip.trip_wh_per_extra_kg - load.wh_per_extra_kg)


@kernel
def is_promising(work: WorkArea, index: int, estimate: float, bias: float) -> bool:
    return (
        estimate <= work.state.budget and estimate + bias - _bonus(work, index) < work.state.cutoff
    )


@kernel
def _bonus(work: WorkArea, index: int) -> float:
    is_idle = work.setup.use_every_vehicle and work.plan.routes[index].job_count == 0
    return _IDLE_BONUS if is_idle else 0.0


@kernel
def add_insertion(
    work: WorkArea, kind: int, index: int, after: int, estimate: float, bias: float
) -> Insertion:
    """Put an insertion on the shortlist, and return it for its details to be filled in.

    A few are skipped at random: the "blinks" of Christiaens and Vanden Berghe (2020).
    """
    state, insertions = work.state, work.insertions
    if uniform(work) < state.blink:
        return insertions[MAX_INSERTIONS]
    bias -= _bonus(work, index)
    position = min(state.insertion_count, state.insertion_limit - 1)
    state.insertion_count = position + 1
    while position > 0 and insertions[position - 1].rank > estimate + bias:
        insertions[position] = insertions[position - 1]
        position -= 1
    insertion = insertions[position]
    insertion.rank, insertion.bias = estimate + bias, bias
    insertion.kind, insertion.route, insertion.after = kind, index, after
    insertion.score_before = route_score(work.weights, work.plan.routes[index])
    if state.insertion_count == state.insertion_limit:
        state.cutoff = insertions[state.insertion_count - 1].rank
    return insertion
