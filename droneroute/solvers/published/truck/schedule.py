"""One truck's tour with its drones' flights, and the kernels that edit it.

A schedule is a table with a row for each stop, down to the final depot. A row holds the stop's
node and, for each drone, the customer of the flight launched there and of the one recovered there.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from droneroute.solvers.compiling import entry_kernel, kernel
from droneroute.solvers.published.truck.instance import TruckInstance
from droneroute.solvers.records import Integers

Schedule = Integers

STOP = 0
"""The column that holds the stop's node."""
NO_CUSTOMER = cast(int, np.int64(0))
"""In place of a customer. A NumPy integer, for which Numba compiles no second signature."""


def truck_only_schedule(instance: TruckInstance, customers: Sequence[int] | Integers) -> Schedule:
    """The schedule in which the truck serves these customers, in this order."""
    schedule = np.zeros((len(instance.sites), 1 + 2 * len(instance.drones)), np.int64)
    schedule[1 : len(customers) + 1, STOP] = customers
    schedule[len(customers) + 1, STOP] = len(instance.sites) - 1
    return schedule


def stops_of(schedule: Schedule) -> list[int]:
    """The tour, with the depot at both ends."""
    stops: list[int] = schedule[:, STOP].tolist()
    return stops[: stops.index(len(schedule) - 1) + 1]


def flights_of(schedule: Schedule) -> list[tuple[int, int, int, int]]:
    """The drone, customer, launch position and recovery position of each flight, by launch."""
    rows = schedule[: len(stops_of(schedule)), STOP + 1 :].tolist()
    recovered_at = {customer: at for at, row in enumerate(rows) for customer in row[1::2]}
    return [
        (drone, customer, at, recovered_at[customer])
        for at, row in enumerate(rows)
        for drone, customer in enumerate(row[::2])
        if customer
    ]


@kernel
def launch_column(drone: int) -> int:
    return STOP + 1 + 2 * drone


@kernel
def recovery_column(drone: int) -> int:
    return STOP + 2 + 2 * drone


@kernel
def last_position(schedule: Schedule) -> int:
    position = 1
    while schedule[position, STOP] != len(schedule) - 1:
        position += 1
    return position


@kernel
def copy_schedule(source: Schedule, target: Schedule) -> None:
    for position in range(last_position(source) + 1):
        for column in range(source.shape[1]):
            target[position, column] = source[position, column]


@kernel
def insert_stop(schedule: Schedule, position: int, customer: int) -> None:
    for row in range(last_position(schedule), position - 1, -1):
        for column in range(schedule.shape[1]):
            schedule[row + 1, column] = schedule[row, column]
    for column in range(schedule.shape[1]):
        schedule[position, column] = NO_CUSTOMER
    schedule[position, STOP] = customer


@kernel
def set_flight(schedule: Schedule, drone: int, launch: int, recovery: int, customer: int) -> None:
    """With NO_CUSTOMER for the customer, this takes the flight out again."""
    schedule[launch, launch_column(drone)] = customer
    schedule[recovery, recovery_column(drone)] = customer


@entry_kernel
def remove_customer(schedule: Schedule, customer: int) -> None:
    """Take out its stop or its flight. No flight may start or end at that stop."""
    kept = 0
    for position in range(last_position(schedule) + 1):
        if schedule[position, STOP] != customer:
            for column in range(schedule.shape[1]):
                cell = schedule[position, column]
                schedule[kept, column] = NO_CUSTOMER if cell == customer else cell
            kept += 1


@kernel
def is_rendezvous(schedule: Schedule, customer: int) -> bool:
    """Whether a drone is launched or recovered at this customer."""
    flights = 0
    for position in range(last_position(schedule)):
        if schedule[position, STOP] == customer:
            for column in range(STOP + 1, schedule.shape[1]):
                flights += schedule[position, column] != NO_CUSTOMER
    return flights > 0
