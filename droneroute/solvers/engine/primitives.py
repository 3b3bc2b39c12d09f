"""The smallest kernels: random numbers, neighbours, legs, places, energy rates and bit masks."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.tables.pointers import flat_index, float_at, int_at
from droneroute.solvers.engine.tables.records import NONE, Vehicle
from droneroute.solvers.engine.tables.work_area import WorkArea

RATE_ROWS = 2048


@kernel
def uniform(work: WorkArea) -> float:
    """In [0, 1), from the high bits of Knuth's 64-bit congruential generator."""
    state = np.uint64(work.state.random) * np.uint64(6364136223846793005)
    state += np.uint64(1442695040888963407)
    work.state.random = state  # type: ignore[assignment]
    return float(state >> np.uint64(11)) / 2.0**53


@kernel
def random_index(work: WorkArea, count: int) -> int:
    return int(uniform(work) * count)


@kernel
def neighbour(work: WorkArea, node: int, rank: int) -> int:
    """One of the jobs nearest to a node. Rank 0 is the nearest."""
    setup = work.setup
    return work.neighbours[flat_index(node, setup.node_count, rank, setup.neighbour_count)]


@kernel
def nearby_hub(work: WorkArea, node: int, rank: int) -> int:
    setup = work.setup
    return work.near_hubs[flat_index(node, setup.node_count, rank, setup.near_hub_count)]


@kernel
def _leg(vehicle: Vehicle, matrix_address: int, origin: int, end: int) -> float:
    if vehicle.places_address:
        origin = int_at(vehicle.places_address, flat_index(0, 1, origin, vehicle.node_count))
        end = int_at(vehicle.places_address, flat_index(0, 1, end, vehicle.node_count))
        if origin == NONE or end == NONE:
            return 0.0
    size = vehicle.place_count
    amount: float = float_at(matrix_address, flat_index(origin, size, end, size))
    return amount


@kernel
def leg_s(vehicle: Vehicle, origin: int, end: int) -> float:
    return _leg(vehicle, vehicle.travel_address, origin, end)


@kernel
def leg_m(vehicle: Vehicle, origin: int, end: int) -> float:
    return _leg(vehicle, vehicle.distance_address, origin, end)


@kernel
def same_customer(work: WorkArea, first: int, second: int) -> bool:
    """Whether two nodes are at one customer's place."""
    place = work.places[first]
    return place.is_customer and place.place == work.places[second].place


@kernel
def starts_with(work: WorkArea, job: int, before: int) -> bool:
    """Whether a job that directly follows another is served at the same moment."""
    place, earlier = work.places[job], work.places[before]
    return (
        place.place == earlier.place
        and place.opens_s <= earlier.opens_s
        and (place.first_gap == place.gap_end or place.first_gap == earlier.first_gap)
    )


@kernel
def is_suitable(work: WorkArea, job: int, vehicle: Vehicle) -> bool:
    """Whether a vehicle has the skills, the type and the depot that a job requires."""
    setup, row = work.setup, work.places[job].requirement
    columns = setup.carrier_count + setup.drone_count
    return (
        row == NONE
        or work.suitable[flat_index(row, setup.requirement_count, vehicle.column, columns)]
    )


@kernel
def rates_at(
    work: WorkArea, vehicle: Vehicle, payload_kg: float
) -> tuple[float, float, float, float]:
    """Wh per leg, per second, per metre and per second of hover."""
    if vehicle.first_rate == NONE:
        return 0.0, 0.0, 0.0, 0.0
    position = min(payload_kg * vehicle.rows_per_kg, RATE_ROWS - 1.0)
    row = min(int(position), RATE_ROWS - 2)
    share = position - row
    low, high = work.rates[vehicle.first_rate + row], work.rates[vehicle.first_rate + row + 1]
    return (
        low.wh_per_leg + share * (high.wh_per_leg - low.wh_per_leg),
        low.wh_per_s + share * (high.wh_per_s - low.wh_per_s),
        low.wh_per_m + share * (high.wh_per_m - low.wh_per_m),
        low.hover_wh_per_s + share * (high.hover_wh_per_s - low.hover_wh_per_s),
    )


@kernel
def leg_wh(per_leg: float, per_s: float, per_m: float, travel_s: float, distance_m: float) -> float:
    if travel_s == 0 and distance_m == 0:
        return 0.0
    return per_leg + per_s * travel_s + per_m * distance_m


@kernel
def count_bits(mask: int) -> int:
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count


@kernel
def slot_of(bit: int) -> int:
    slot: int = trailing_zeros(bit)
    return slot
