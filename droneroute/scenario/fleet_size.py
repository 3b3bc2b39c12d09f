"""Changes to the size of a fleet. A larger fleet always holds the smaller one's vehicles."""

from collections.abc import Sequence

from droneroute.scenario.catalogue import default_carrier, default_drone
from droneroute.scenario.fleet import CarrierKind, CarrierSpec, DroneSlots, Fleet


def with_carrier_count(fleet: Fleet, total: int, *, flying: bool) -> Fleet:
    """Set the number of cargo drones, or of trucks and EVs. If none exists, use the catalogue's."""
    carriers = list(fleet.carriers)
    if total and not any(spec.flies == flying for spec in carriers):
        carriers.append(default_carrier(CarrierKind.CARGO_DRONE if flying else CarrierKind.TRUCK))
    chosen = [index for index, spec in enumerate(carriers) if spec.flies == flying]
    counts = _rebalanced([carriers[index].count for index in chosen], total)
    for index, count in zip(chosen, counts, strict=True):
        carriers[index] = carriers[index].changed(count=count)
    return fleet.changed(carriers=carriers)


def with_drones_per_carrier(fleet: Fleet, total: int) -> Fleet:
    """For the carriers that have room for drones or, if none has, for every truck and EV."""
    if any(spec.drones for spec in fleet.carriers):
        return fleet.changed(carriers=[_with_drones(spec, total) for spec in fleet.carriers])
    if total == 0:
        return fleet
    drones = fleet.drones or (default_drone(),)
    slots = [DroneSlots(drone=drones[0].name, count=total)]
    carriers = [spec if spec.flies else spec.changed(drones=slots) for spec in fleet.carriers]
    return fleet.changed(carriers=carriers, drones=drones)


def _with_drones(carrier: CarrierSpec, total: int) -> CarrierSpec:
    """Slots are added and removed at the end, so that each of the others keeps its drone."""
    drones = []
    for index, slots in enumerate(carrier.drones):
        count = total if index == len(carrier.drones) - 1 else min(slots.count, total)
        drones.append(slots.changed(count=count))
        total -= count
    return carrier.changed(drones=drones)


def _rebalanced(counts: Sequence[int], total: int) -> list[int]:
    """Add to the rarest type and take from the commonest, so that going back restores the mix."""
    counts = list(counts)
    while sum(counts) < total:
        counts[counts.index(min(counts))] += 1
    while sum(counts) > total:
        counts[max(reversed(range(len(counts))), key=counts.__getitem__)] -= 1
    return counts
