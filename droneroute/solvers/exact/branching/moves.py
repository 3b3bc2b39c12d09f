"""Kernels that add one drive or task to a route. Each returns False if a rule forbids it.

The step at `depth` is written from the one before it. Times are left to `timing`.
"""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.exact.branching.records import (
    ABOARD,
    CUSTOMER,
    DEPOT,
    DRIVE,
    HUB,
    LAUNCH,
    RECOVER,
    RELOAD,
    SERVE,
    RouteTables,
    SearchStack,
)
from droneroute.solvers.exact.branching.timing import ROUNDING
from droneroute.solvers.load_vectors import (
    KG,
    LoadVector,
    add_load,
    clear_load,
    copy_load,
    raise_peak,
)
from droneroute.solvers.records import Record


@kernel
def drive(tables: RouteTables, stack: SearchStack, depth: int, node: int, is_last: bool) -> bool:
    before, setup = stack.steps[depth - 1], tables.setup[0]
    leg, kind = tables.legs[before.node, node], tables.places[node].kind
    if is_last:
        allowed = before.left == 0
    elif kind == CUSTOMER:
        allowed = (before.left & tables.bits[node]) != 0
    elif kind == HUB:
        allowed = not before.hubs >> node & 1 and before.hub_stops < setup.most_hub_stops
    else:
        allowed = before.has_worked or (setup.reloads_amid_loops and before.node == node)
    if not (allowed and (is_last or tables.places[node].may_stop) and leg.travel_s < math.inf):
        return False
    if (
        tables.places[before.node].kind == HUB
        and not before.tasks
        and _is_detour(tables, before, node)
    ):
        return False
    step = _begin(stack, depth, DRIVE, leg.travel_s)
    step.previous_node, step.node, step.is_last = before.node, node, is_last
    step.stop += 1
    step.tasks = step.rank = 0
    step.is_parked = _share_a_site(tables, before.node, node)
    if not (step.is_parked and setup.rules_by_visit):
        step.visit += 1
        step.launches = step.recoveries = 0
    step.price += leg.price
    step.range_m += leg.distance_m
    step.used_wh += leg.empty_wh + leg.wh_per_kg * step.collected[KG]
    step.price += leg.wh_per_kg * step.collected[KG] * setup.counts_energy
    step.wh_per_kg += leg.wh_per_kg
    if kind == HUB:
        step.hubs |= 1 << node
        step.hub_stops += 1
    elif kind == DEPOT and not is_last:
        step.hubs, step.must_reload, step.has_worked = 0, True, False
        step.came_idle = not before.has_worked
    return True


@kernel
def _share_a_site(tables: RouteTables, one: int, other: int) -> bool:
    return bool(tables.places[one].at_site & tables.bits[other])


@kernel
def _is_detour(tables: RouteTables, at_hub: Record, node: int) -> bool:
    """Whether a hub with no tasks is passed for nothing: it is useful only as a short cut."""
    if _share_a_site(tables, at_hub.previous_node, node):
        return False  # It makes two visits of one, each with its own flights.
    direct = tables.legs[at_hub.previous_node, node]
    there, on = tables.legs[at_hub.previous_node, at_hub.node], tables.legs[at_hub.node, node]
    return bool(
        direct.travel_s <= there.travel_s + on.travel_s + ROUNDING
        and direct.distance_m <= there.distance_m + on.distance_m + ROUNDING
        and direct.empty_wh <= there.empty_wh + on.empty_wh + ROUNDING
        and direct.wh_per_kg <= there.wh_per_kg + on.wh_per_kg + ROUNDING
    )


@kernel
def serve(tables: RouteTables, stack: SearchStack, depth: int) -> bool:
    before, setup = stack.steps[depth - 1], tables.setup[0]
    place = tables.places[before.node]
    step = _begin(stack, depth, SERVE, 0.0 if before.is_parked else place.service_s)
    if before.is_parked and before.kind == DRIVE and stack.steps[depth - 2].kind == SERVE:
        opened_s = tables.places[before.previous_node].opens_s
        if place.opens_s == opened_s and before.node < before.previous_node:
            return False  # The order of these two changes nothing.
        step.joins_batch = place.opens_s <= opened_s
    if step.joins_batch:
        step.duration_s = stack.steps[depth - 2].duration_s
        copy_load(step.peak, step.batch_peak)
    step.is_parked = True
    step.left &= ~tables.bits[step.node]
    step.earliest_s, step.latest_s = place.opens_s, place.closes_s
    _deliver(setup, step, place.delivery)
    copy_load(step.batch_peak, step.peak)
    _collect(step, place.pickup)
    return _in_order(step, setup.serve_rank)


@kernel
def reload(tables: RouteTables, stack: SearchStack, depth: int) -> bool:
    step = _begin(stack, depth, RELOAD, tables.setup[0].reload_s)
    step.must_reload = False
    clear_load(step.peak)
    clear_load(step.collected)
    step.used_wh = step.wh_per_kg = step.range_m = 0.0
    return bool(step.has_worked or not step.came_idle)


@kernel
def launch(tables: RouteTables, stack: SearchStack, depth: int, slot: int, index: int) -> bool:
    setup, model, tour = tables.setup[0], tables.slots[slot], tables.tours[index]
    ends = tables.ends[index, stack.steps[depth - 1].node]
    step, drone = _begin(stack, depth, LAUNCH, model.launch_s), stack.drones[depth, slot]
    step.slot, step.tour = slot, index
    step.left &= ~tour.members
    step.latest_s = tour.latest_s - ends.out_s - model.launch_s
    step.price += ends.out_price + (0.0 if drone.sorties else model.fixed_cost)
    step.launches += 1
    step.aloft += 1
    if setup.one_sortie or model.fixed_cost > 0:
        step.flown |= 1 << slot
    drone.launch_step = depth
    drone.sorties += 1
    _deliver(setup, step, tour.delivery)
    return _in_order(step, setup.launch_rank) and drone.used_wh + ends.out_wh <= model.usable_wh


@kernel
def may_launch(tables: RouteTables, stack: SearchStack, depth: int, slot: int) -> bool:
    """Of equal drones in an equal state, only the first is tried.

    On one charge, `used_wh` leaves out some hover, so only drones that have not flown are equal.
    """
    setup, step, drone = tables.setup[0], stack.steps[depth], stack.drones[depth, slot]
    flown = step.flown >> slot & 1
    if step.is_last or drone.launch_step != ABOARD or not tables.places[step.node].may_launch:
        return False
    if (setup.one_sortie and flown) or (setup.one_flight_per_stop and step.launches):
        return False
    for earlier in range(slot):
        other = stack.drones[depth, earlier]
        if (
            tables.slots[earlier].drone_type == tables.slots[slot].drone_type
            and other.launch_step == ABOARD
            and not (tables.slots[slot].one_charge and other.sorties + drone.sorties)
            and step.flown >> earlier & 1 == flown
        ):
            return False
    return True


@kernel
def recover(tables: RouteTables, stack: SearchStack, depth: int, slot: int) -> bool:
    before, setup = stack.steps[depth - 1], tables.setup[0]
    launch_step = stack.drones[depth - 1, slot].launch_step
    if launch_step == ABOARD or not _may_recover(tables, before, stack.steps[launch_step]):
        return False
    if before.is_alone and before.slot > slot:
        return False  # Drones that land alone have no order.
    step = _begin(stack, depth, RECOVER, tables.slots[slot].recovery_s)
    launched, drone = stack.steps[launch_step], stack.drones[depth, slot]
    step.slot, step.tour, step.launch_step = slot, launched.tour, launch_step
    step.is_alone = step.is_last and setup.lands_alone
    step.recoveries += 1
    step.aloft -= 1
    step.has_worked = True
    drone.launch_step = ABOARD
    if not step.is_alone:
        _collect(step, tables.tours[step.tour].pickup)
    if launched.stop != step.stop and not _in_order(step, setup.recover_rank):
        return False
    away_s = 0.0 if step.is_alone else before.busy_s - launched.busy_s
    if not _fly_back(tables, step, launched, drone, away_s):
        return False
    aboard_s = launched.duty_s - launched.duration_s + step.shortest_lag_s + step.duration_s
    step.duty_s = max(before.duty_s if step.is_alone else step.duty_s, aboard_s)
    return True


@kernel
def _may_recover(tables: RouteTables, step: Record, launched: Record) -> bool:
    setup = tables.setup[0]
    return bool(
        tables.places[step.node].may_recover
        and not (setup.one_flight_per_stop and step.recoveries)
        and (setup.same_stop or launched.visit != step.visit)
        and (setup.depot_to_depot or step.node != setup.depot or launched.node != setup.depot)
    )


@kernel
def _fly_back(
    tables: RouteTables, step: Record, launched: Record, drone: Record, away_s: float
) -> bool:
    """Charge the flight, with the hover that the driver's `away_s` of other work forces."""
    setup, model, tour = tables.setup[0], tables.slots[step.slot], tables.tours[step.tour]
    outward, back = tables.ends[step.tour, launched.node], tables.ends[step.tour, step.node]
    flight_s = outward.out_s + tour.flight_s + back.back_s
    spare_wh = model.usable_wh - drone.used_wh - outward.out_wh - back.back_wh
    if flight_s >= model.limit_s or spare_wh < 0:
        return False
    spare_s = _hover_allowed_s(setup, model, tour, flight_s, spare_wh)
    hover_s = max(0.0, away_s - flight_s)
    step.earliest_s = tour.ready_s + back.back_s
    step.shortest_lag_s = model.launch_s + flight_s
    step.longest_lag_s = step.shortest_lag_s + spare_s
    step.price += back.back_price + hover_s * tour.hover_wh_per_s * setup.counts_energy
    if model.one_charge:
        drone.used_wh += outward.out_wh + back.back_wh + hover_s * tour.hover_wh_per_s
    return bool(hover_s <= spare_s + ROUNDING)


@kernel
def _hover_allowed_s(
    setup: Record, model: Record, tour: Record, flight_s: float, spare_wh: float
) -> float:
    """The limits include a tolerance for rounding, which a hover may not use."""
    if not setup.hovers:
        return math.inf
    spare_s = model.limit_s - model.slack_s - flight_s
    if tour.hover_wh_per_s > 0:
        spare_s = min(spare_s, (spare_wh - model.slack_wh) / tour.hover_wh_per_s)
    return max(0.0, spare_s)


@kernel
def _begin(stack: SearchStack, depth: int, kind: int, duration_s: float) -> Record:
    stack.steps[depth] = stack.steps[depth - 1]
    for slot in range(stack.drones.shape[1]):
        stack.drones[depth, slot] = stack.drones[depth - 1, slot]
    step = stack.steps[depth]
    step.cursor, step.kind, step.duration_s = 0, kind, duration_s
    step.earliest_s, step.latest_s = 0.0, math.inf
    step.joins_batch = False
    step.busy_s += duration_s
    step.duty_s += duration_s
    step.tasks += 1
    return step


@kernel
def _in_order(step: Record, rank: int) -> bool:
    in_order = rank >= step.rank
    step.rank = rank
    return bool(in_order)


@kernel
def _deliver(setup: Record, step: Record, load: LoadVector) -> None:
    """Charge for a delivery, which has been aboard since the carrier last loaded."""
    step.has_worked = True
    add_load(step.peak, load)
    step.used_wh += load[KG] * step.wh_per_kg
    step.price += load[KG] * step.wh_per_kg * setup.counts_energy


@kernel
def _collect(step: Record, load: LoadVector) -> None:
    add_load(step.collected, load)
    raise_peak(step.peak, step.collected)
