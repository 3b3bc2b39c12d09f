"""Estimates that all kinds of insertion share, and the shortlist of the best insertions."""

import math

from droneroute.solvers.compiling import inlined_kernel, kernel
from droneroute.solvers.engine.primitives import uniform
from droneroute.solvers.engine.routes.clock import own_late_cost
from droneroute.solvers.engine.routes.scoring import route_score, span_score
from droneroute.solvers.engine.routes.sorties import recovery_of
from droneroute.solvers.engine.tables.load_vector import fits
from droneroute.solvers.engine.tables.records import NONE, TINY, Event, NodeRow, Vehicle
from droneroute.solvers.engine.tables.work_area import MAX_INSERTIONS, Insertion, WorkArea

# Puts a first job for an idle vehicle ahead of all else, under Rules.use_every_vehicle.
_IDLE_BONUS = 1e12


@inlined_kernel
def delay_score(
    work: WorkArea, index: int, following: Event, ready_s: float, ends_s: float
) -> float:
    """The added score if an event is reached at `ready_s`, and the new work ends at `ends_s`."""
    weights, route = work.weights, work.plan.routes[index]
    score, span_s = 0.0, max(ends_s, ready_s + following.tail_s)
    if span_s > route.span_s:
        score = span_score(weights, span_s) - span_score(weights, route.span_s)
        if not work.setup.leaves_late:
            carrier = work.carriers[index]
            paid_s = span_s - max(route.span_s, carrier.start_s)
            score += weights.cost * carrier.cost_per_s * paid_s
    delay_s = ready_s - following.start_s
    if work.setup.has_soft_windows and delay_s > 0:
        times = work.plan.times[work.plan.events[following.previous].next]
        late_cost = delay_s * times.late_cost_per_s
        score += weights.lateness * (
            late_cost + times.due_cost_per_s * max(0.0, ready_s - times.due_s)
        )
    if weights.wait > 0 and delay_s > 0:
        absorbed_s = min(delay_s, max(0.0, route.span_s - following.start_s - following.tail_s))
        score += weights.wait * (
            absorbed_s * following.weight_tight + (delay_s - absorbed_s) * following.weight_after
        )
    return score


@kernel
def service_score(work: WorkArea, place: NodeRow, start_s: float) -> float:
    """What a job's own wait and lateness add."""
    weights = work.weights
    score = weights.wait * place.wait_weight * start_s
    return score + weights.lateness * own_late_cost(place, start_s)


@kernel
def is_late(work: WorkArea, time_s: float, latest_s: float) -> bool:
    return time_s > latest_s + work.state.leeway_s


@kernel
def score_per_m(work: WorkArea, vehicle: Vehicle) -> float:
    return work.weights.cost * vehicle.cost_per_m + work.weights.distance


@inlined_kernel
def done_s(work: WorkArea, place: NodeRow, after: int) -> float:
    """When an event is done if its trip waits for a job's goods; infinite if it cannot wait."""
    plan = work.plan
    event = plan.events[after]
    start_s = event.start_s
    if work.setup.has_ready_times:
        trip = plan.loads[after].trip
        loads_s = place.ready_s - plan.events[trip].duration_s
        if is_late(work, loads_s, plan.events[trip].latest_s):
            return math.inf
        start_s = max(start_s, loads_s + plan.times[after].busy_s - plan.times[trip].busy_s)
    return start_s + event.duration_s


@kernel
def duty_score(
    work: WorkArea, after: int, added_s: float, ready_s: float, latest_leave_s: float
) -> float:
    """The pay for work added after an event, if the route leaves as late as it can.

    The work must begin by `latest_leave_s`, and the next event is then reached at `ready_s`.
    Infinite if the duty would be too long. After Vidal et al. (2013).
    """
    left, times = work.plan.events[after], work.plan.times[after]
    right, route = work.plan.events[left.next], work.plan.routes[left.route]
    carrier, busy_s = work.carriers[left.route], times.busy_s + left.duration_s
    latest_leave_s = min(latest_leave_s, right.latest_s - right.travel_s - added_s)
    departure_s = min(times.latest_departure_s, latest_leave_s - busy_s)
    if carrier.on_duty:
        departure_s = route.departure_s
    finish_s = max(route.finish_s, ready_s + right.tail_s)
    duty_s = max(route.busy_s + added_s, finish_s - departure_s)
    if is_late(work, duty_s, carrier.max_duty_s + TINY):
        return math.inf
    added_duty_s = duty_s - (route.finish_s - route.departure_s)
    return work.weights.cost * carrier.cost_per_s * max(0.0, added_duty_s)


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
    if place.partner != NONE:
        return (
            0.0 if place.is_collection or _has_collected(work, place.partner, after) else math.inf
        )
    if place.stock_depot != NONE and place.stock_depot != work.plan.events[load.trip].node:
        return math.inf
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
def _has_collected(work: WorkArea, collection: int, after: int) -> bool:
    """Whether a collection's goods are on the carrier once an event is done."""
    plan, head = work.plan, work.plan.visits[collection].head
    loaded = collection if head == NONE else recovery_of(work, head)
    is_same_trip = plan.loads[loaded].trip == plan.loads[after].trip
    return is_same_trip and plan.events[loaded].order <= plan.events[after].order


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
