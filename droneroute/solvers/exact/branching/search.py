"""The depth-first kernel: it yields each route that its bounds cannot rule out."""

import math

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.exact.branching.moves import (
    drive,
    launch,
    may_launch,
    recover,
    reload,
    serve,
)
from droneroute.solvers.exact.branching.records import (
    ABOARD,
    CUSTOMER,
    DRIVE,
    EXHAUSTED,
    LABELS_PER_STATE,
    LEAF,
    PAUSED,
    RouteTables,
    SearchStack,
)
from droneroute.solvers.exact.branching.timing import time_new_step
from droneroute.solvers.load_vectors import UNITS, copy_load, load_fits
from droneroute.solvers.records import Record

_LAST_CHILD = 1 << 40


@entry_kernel
def advance(tables: RouteTables, stack: SearchStack, budget: int) -> int:
    """Search for at most `budget` steps. A leaf is the route down to the depth in `progress`."""
    progress = stack.progress[0]
    for _ in range(budget):
        progress.steps += 1
        if not _next_step(tables, stack, progress.depth):
            progress.depth -= 1
            if progress.depth < 0:
                return EXHAUSTED
        elif _is_promising(tables, stack, progress.depth + 1):
            progress.depth += 1
            step = stack.steps[progress.depth]
            if step.is_last and not step.aloft:
                return LEAF
    return PAUSED


@kernel
def _next_step(tables: RouteTables, stack: SearchStack, depth: int) -> bool:
    """Write the next child of this step. Reloads come last, so that a tie goes to a plain route."""
    step, setup = stack.steps[depth], tables.setup[0]
    slots, nodes = len(tables.slots), len(tables.places)
    must_serve = (step.left & tables.bits[step.node]) != 0
    only_serves = must_serve and tables.places[step.node].serves_first
    may_leave = not (step.is_last or must_serve or step.must_reload) and (
        setup.later_stop or not step.aloft
    )
    while step.cursor < (1 if only_serves else 1 + slots + nodes):
        choice = step.cursor
        step.cursor += 1
        if choice == 0:
            made = (must_serve and serve(tables, stack, depth + 1)) or (
                step.must_reload and reload(tables, stack, depth + 1)
            )
        elif choice <= slots:
            made = recover(tables, stack, depth + 1, choice - 1)
        else:
            node = choice - 1 - slots
            made = may_leave and drive(tables, stack, depth + 1, node, node == setup.depot)
        if made:
            return True
    if only_serves or step.cursor == _LAST_CHILD:
        return False
    if _next_launch(tables, stack, depth, 1 + slots + nodes):
        return True
    step.cursor = _LAST_CHILD
    return may_leave and drive(tables, stack, depth + 1, setup.depot, False)


@kernel
def _next_launch(tables: RouteTables, stack: SearchStack, depth: int, cursor: int) -> bool:
    step = stack.steps[depth]
    others = step.left & ~tables.bits[step.node]
    for slot in range(len(tables.slots)):
        first, end = tables.slots[slot].first_tour, tables.slots[slot].end_tour
        if others and step.cursor < cursor + end - first and may_launch(tables, stack, depth, slot):
            for tour in range(first + max(0, step.cursor - cursor), end):
                if (
                    not tables.tours[tour].members & ~others
                    and tables.ends[tour, step.node].out_s < math.inf
                ):
                    step.cursor = cursor + tour - first + 1
                    if launch(tables, stack, depth + 1, slot, tour):
                        return True
        cursor += end - first
    return False


@kernel
def _is_promising(tables: RouteTables, stack: SearchStack, depth: int) -> bool:
    step, setup, progress = stack.steps[depth], tables.setup[0], stack.progress[0]
    if (
        not load_fits(step.peak, setup.capacity)
        or step.used_wh > setup.usable_wh
        or step.range_m > setup.range_m
        or not time_new_step(tables, stack, depth)
    ):
        return False
    finish_s = _least_finish_s(tables, stack, depth)
    if finish_s >= setup.back_by_s:
        return False
    progress.value = finish_s if setup.counts_finish else _least_value(tables, step)
    if progress.value >= progress.cutoff or (setup.has_windows and _misses_a_window(tables, step)):
        return False
    is_comparable = (
        step.kind == DRIVE
        and tables.places[step.node].kind == CUSTOMER
        and not (step.aloft or step.is_parked)
    )
    return not (setup.may_dominate and is_comparable and _is_dominated(tables, stack, step))


@kernel
def _prepaid_s(tables: RouteTables, step: Record) -> float:
    """This visit's service time, if the bounds will count it again for a node that is left."""
    place = tables.places[step.node]
    return float(place.service_s) if step.is_parked and step.left & place.at_site else 0.0


@kernel
def _least_finish_s(tables: RouteTables, stack: SearchStack, depth: int) -> float:
    """Infinite if a drone has been out too long to come back."""
    step, setup = stack.steps[depth], tables.setup[0]
    launches = min(step.launches, tables.remaining_s.shape[2] - 1)
    finish_s = step.clock_s - _prepaid_s(tables, step)
    finish_s += tables.remaining_s[step.left, step.node, launches]
    for slot in range(len(tables.slots)):
        launch_step = stack.drones[depth, slot].launch_step
        if launch_step != ABOARD:
            launched = stack.steps[launch_step]
            ends, tour = tables.ends[launched.tour, launched.node], tables.tours[launched.tour]
            arrives_s = stack.starts_s[depth, launch_step] + launched.duration_s + ends.out_s
            finish_s = max(finish_s, max(arrives_s + tour.flight_s, tour.ready_s) + ends.home_s)
            if not setup.lands_alone and step.busy_s - launched.busy_s > ends.endurance_s:
                return math.inf
    return float(finish_s)


@kernel
def _least_value(tables: RouteTables, step: Record) -> float:
    launches = min(step.launches, tables.remaining_value.shape[2] - 1)
    elapsed_s = step.clock_s
    if tables.setup[0].leaves_late:
        elapsed_s = max(step.duty_s, step.clock_s - step.depart_by_s)
    to_come = (
        tables.rate[step.left] * (elapsed_s - _prepaid_s(tables, step))
        + tables.remaining_value[step.left, step.node, launches]
    )
    if tables.setup[0].counts_last_delivery:
        return float(max(step.waited_s, to_come))
    return float(step.waited_s + step.price + to_come)


@kernel
def _misses_a_window(tables: RouteTables, step: Record) -> bool:
    for node in range(len(tables.places)):
        soonest_s = step.clock_s - _prepaid_s(tables, step) + tables.legs[step.node, node].reach_s
        if step.left & tables.bits[node] and soonest_s > tables.places[node].closes_s:
            return True
    return False


@kernel
def _is_dominated(tables: RouteTables, stack: SearchStack, step: Record) -> bool:
    """Whether this search has been in a state that dominates this one. If not, store it."""
    setup, progress = tables.setup[0], stack.progress[0]
    score = step.price + (0.0 if setup.leaves_late else tables.rate[step.left] * step.clock_s)
    if not setup.counts_last_delivery:
        score += step.waited_s
    spare, spare_score = 0, -math.inf
    for index in range(LABELS_PER_STATE):
        label = stack.labels[step.left, step.node, index]
        is_live = label.search == progress.search
        if is_live and label.score <= score and _has_no_less_room(setup, label, step):
            return True
        if (label.score if is_live else math.inf) > spare_score:
            spare, spare_score = index, label.score if is_live else math.inf
    label = stack.labels[step.left, step.node, spare]
    label.search, label.score, label.clock_s = progress.search, score, step.clock_s
    label.duty_s, label.depart_by_s = step.duty_s, step.depart_by_s
    label.hubs, label.hub_stops, label.flown = step.hubs, step.hub_stops, step.flown
    copy_load(label.peak, step.peak)
    copy_load(label.collected, step.collected)
    label.used_wh, label.wh_per_kg, label.range_m = step.used_wh, step.wh_per_kg, step.range_m
    return False


@kernel
def _has_no_less_room(setup: Record, label: Record, step: Record) -> bool:
    """The same drones must have flown, since one that has is paid for or used up."""
    for unit in range(UNITS):
        if label.peak[unit] > step.peak[unit] and setup.capacity[unit] < math.inf:
            return False
    if setup.leaves_late and (label.duty_s > step.duty_s or label.depart_by_s < step.depart_by_s):
        return False
    return bool(
        (label.clock_s <= step.clock_s or not setup.is_timed)
        and label.flown == step.flown
        and not label.hubs & ~step.hubs
        and label.hub_stops <= step.hub_stops
        and load_fits(label.collected, step.collected)
        and (label.used_wh <= step.used_wh or setup.usable_wh == math.inf)
        and label.wh_per_kg <= step.wh_per_kg
        and (label.range_m <= step.range_m or setup.range_m == math.inf)
    )
