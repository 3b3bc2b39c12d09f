"""A plan for a hub problem, in the arrays that the kernels change."""

from typing import NamedTuple

import numpy as np

from droneroute.solvers.load_vectors import record_with_loads
from droneroute.solvers.published.hub.tables import NONE, HubTables
from droneroute.solvers.records import Integers, Records, record_type

# The first rows of `HubPlan.sorties` are scratch space, in which a change is drafted.
DRAFT, OTHER_DRAFT, SPARE_ROW, FIRST_ROW = range(4)

SORTIE = record_with_loads(
    loads="delivery pickup aboard peak",
    figures="flight_s distance_m energy_wh earliest_s latest_s excess launch_at_s recover_at_s",
    counts="row carrier hub slot kind count assigned_to",
)
"""A loop from a hub. It meets its time windows if it is airborne in earliest_s..latest_s, and
the drone's limits if `excess` is 0. A draft's `row` is the row that it would replace."""
_STOP = record_with_loads(
    loads="delivery pickup surplus", figures="haul_wh_per_kg", counts="sorties"
)
"""`surplus` is the most by which recoveries can raise the carrier's load while it is parked.
`haul_wh_per_kg` is the carrier's energy for bringing one more kilogram there."""
_DRONE = record_type(figures="energy_wh ready_s", counts="sorties")
_TRIP = record_with_loads(
    loads="delivery aboard", figures="value distance_m serial_s", counts="sorties hubs"
)
"""`value` is infinite if a limit is broken. `serial_s` is the time if sorties fly one by one."""
_TASK = record_type(figures="start_s end_s")


class HubPlan(NamedTuple):
    sorties: Records
    """By row. A row with no visits is free."""
    visits: Integers
    """By row and position."""
    row_of: Integers
    """By node; NONE for a customer that is left out."""
    hub_order: Integers
    """By carrier, every hub once. The carrier parks at those where it has sorties."""
    stops: Records
    """By carrier and hub."""
    drones: Records
    """By carrier and slot."""
    trips: Records
    """By carrier."""
    driver_tasks: Records
    """Scratch space: a driver's tasks at one hub."""


def new_hub_plan(tables: HubTables, most_sorties: int) -> HubPlan:
    """A plan that serves nobody."""
    carriers, hubs, rows = len(tables.slot_kinds), len(tables.hubs), FIRST_ROW + most_sorties
    # One place more than a sortie can fill, since a draft may try one visit too many.
    places = int(min(len(tables.customers), tables.rules["sortie_parcels"][0])) + 1
    sorties = np.zeros(rows, SORTIE)
    sorties["row"] = np.arange(rows)
    return HubPlan(
        sorties=sorties,
        visits=np.zeros((rows, places), np.int64),
        row_of=np.full(len(tables.places), NONE, np.int64),
        hub_order=np.tile(np.arange(hubs, dtype=np.int64), (carriers, 1)),
        stops=np.zeros((carriers, hubs), _STOP),
        drones=np.zeros(tables.slot_kinds.shape, _DRONE),
        trips=np.zeros(carriers, _TRIP),
        driver_tasks=np.zeros(2 * rows, _TASK),
    )


def copy_hub_plan(source: HubPlan, target: HubPlan) -> None:
    for values, copy in zip(source, target, strict=True):
        # As bytes, since NumPy copies records one field at a time.
        copy.view(np.uint8)[...] = values.view(np.uint8)
