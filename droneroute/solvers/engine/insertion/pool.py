"""Chooses the order in which the removed jobs are inserted again."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.primitives import random_index, same_customer, uniform
from droneroute.solvers.engine.tables.records import NodeRow
from droneroute.solvers.engine.tables.work_area import RemovedJob, WorkArea

_BY_CUSTOMER_SHARE = 0.7


@kernel
def order_pool(work: WorkArea, is_random: bool) -> None:
    """Sort the pool by a rule picked at random, and choose the jobs that try the carrier first.

    Left to itself, greedy insertion would always fill the drones first.
    """
    pool, count = work.pool, work.state.pool_count
    rule, draw = random_index(work, 12) if is_random else 11, uniform(work)
    keeps_roles = is_random and draw < work.settings.carrier_first_share
    is_short = work.accepted.totals.unserved_count > 0
    reserves_drones = not is_random or (is_short and uniform(work) < 0.5)
    for k in range(count):
        removed, place = pool[k], work.places[pool[k].job]
        if rule < 5:
            removed.key = uniform(work)
        elif rule < 7:
            removed.key = 1 / (1 + (place.delivery.kg + place.pickup.kg) * (1 + uniform(work)))
        elif rule < 9:
            removed.key = 1 / (2 + place.depot_distance_m)
        elif rule < 10:
            removed.key = 1 - 1 / (2 + place.depot_distance_m)
        elif rule < 11:
            removed.key = 1 - 1 / (2 + min(place.closes_s, 1e6 * (1 + uniform(work))))
        else:
            removed.key = 1 / (1 + place.priority * (1 + uniform(work)))
        removed.carrier_first = keeps_roles and removed.was_flown == (uniform(work) < 0.3)
        if removed.carrier_first or (removed.was_unserved and draw > 0.5):
            removed.key -= 1
        if reserves_drones:
            _reserve_drones(removed, place, is_random)
    if work.setup.shares_places and is_random and uniform(work) < _BY_CUSTOMER_SHARE:
        _keep_customers_together(work)
    _sort_pool(work)
    by_carrier_count = (
        random_index(work, count)
        if is_random and draw > 1 - work.settings.carrier_first_share
        else 0
    )
    for k in range(by_carrier_count):
        pool[k].carrier_first = True


@kernel
def _reserve_drones(removed: RemovedJob, place: NodeRow, small_drones_too: bool) -> None:
    """Order the pool so that drones are left free for the jobs that no truck can serve."""
    if not (place.by_ground or place.by_small_drone):
        removed.key -= 8
    elif place.by_ground and small_drones_too:
        removed.key -= 4
        removed.carrier_first = True


@kernel
def _keep_customers_together(work: WorkArea) -> None:
    """Give each job the key and the role of the one before it in the pool, if at the same place."""
    for k in range(1, work.state.pool_count):
        removed, before = work.pool[k], work.pool[k - 1]
        if same_customer(work, removed.job, before.job):
            removed.key, removed.carrier_first = before.key, before.carrier_first


@kernel
def _sort_pool(work: WorkArea) -> None:
    pool, spare = work.pool, work.setup.job_count
    for k in range(1, work.state.pool_count):
        pool[spare], position = pool[k], k
        while position > 0 and pool[position - 1].key > pool[spare].key:
            pool[position] = pool[position - 1]
            position -= 1
        pool[position] = pool[spare]
