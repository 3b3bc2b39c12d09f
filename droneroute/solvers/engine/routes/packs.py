"""Follows the battery packs of drones that have a limited number of them.

With a charger, `work.packs` holds the time at which each pack will be full, and a flight takes the
fullest. Without one it holds the energy that each lacks, and a flight takes the emptiest that is
enough.
"""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.routes.sorties import group_of, launch_of
from droneroute.solvers.engine.tables.records import NONE, DroneGroup
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def reset_packs(work: WorkArea, index: int) -> None:
    carrier = work.carriers[index]
    for k in range(carrier.first_group, carrier.group_end):
        group = work.groups[k]
        drone = work.drones[group.drone]
        work.plan.group_wh[k] = 0.0
        for pack in range(group.first_pack, group.first_pack + drone.pack_count):
            work.packs[pack] = work.first_pack_wh[pack]
            if drone.charge_wh_per_s:
                work.packs[pack] = carrier.origin_s + work.packs[pack] / drone.charge_wh_per_s


@kernel
def _fullest(work: WorkArea, group: DroneGroup) -> int:
    best = group.first_pack
    for pack in range(best + 1, best + work.drones[group.drone].pack_count):
        if work.packs[pack] < work.packs[best]:
            best = pack
    return best


@kernel
def charged_s(work: WorkArea, launch: int, knows_hover: bool) -> float:
    """When a pack is charged enough for a sortie."""
    event = work.plan.events[launch]
    sortie = work.plan.sorties[event.job]
    group = group_of(work, event.route, sortie)
    drone = work.drones[group.drone]
    if not (drone.pack_count and drone.charge_wh_per_s):
        return 0.0
    spare_wh = group.usable_wh - (sortie.used_wh if knows_hover else sortie.energy_wh)
    return work.packs[_fullest(work, group)] - spare_wh / drone.charge_wh_per_s


@kernel
def use_pack(work: WorkArea, recovery: int, used_wh: float, recovered_s: float) -> float:
    """Take a flight's energy from a pack. Returns how much longer it should have charged first."""
    event = work.plan.events[recovery]
    sortie = work.plan.sorties[event.job]
    group = group_of(work, event.route, sortie)
    drone = work.drones[group.drone]
    if not drone.pack_count:
        return 0.0
    if drone.charge_wh_per_s:
        sortie.used_wh = used_wh = min(used_wh, group.usable_wh)
        pack, launch = _fullest(work, group), work.plan.events[launch_of(work, event.job)]
        lacking_s = max(0.0, work.packs[pack] - launch.start_s)
        work.packs[pack] = recovered_s + sortie.recovery_s + lacking_s
        work.packs[pack] += used_wh / drone.charge_wh_per_s
        return lacking_s - (group.usable_wh - used_wh) / drone.charge_wh_per_s
    best = NONE
    for pack in range(group.first_pack, group.first_pack + drone.pack_count):
        is_enough = work.packs[pack] + used_wh <= group.usable_wh
        if is_enough and (best == NONE or work.packs[pack] > work.packs[best]):
            best = pack
    if best == NONE:
        return math.inf
    work.packs[best] += used_wh
    # Estimates offer a further flight only if the fullest pack is enough for it.
    first_group = work.carriers[event.route].first_group
    work.plan.group_wh[first_group + sortie.group] = work.packs[_fullest(work, group)]
    return 0.0
