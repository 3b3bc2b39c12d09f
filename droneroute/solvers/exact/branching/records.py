"""The arrays that the kernels read and write. A set of nodes is an integer, a bit for each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from droneroute.solvers.load_vectors import record_with_loads
from droneroute.solvers.records import Integers, Records, record_type

BEGIN, DRIVE, SERVE, RELOAD, LAUNCH, RECOVER = range(6)
DEPOT, CUSTOMER, HUB = range(3)
LEAF, EXHAUSTED, PAUSED = range(3)
ABOARD = -1

LABELS_PER_STATE = 4


SETUP = record_with_loads(
    loads="capacity",
    flags="""depot_to_depot same_stop later_stop one_flight_per_stop one_sortie
        reloads_amid_loops hovers lands_alone counts_finish counts_last_delivery counts_energy
        has_windows is_timed may_dominate leaves_late rules_by_visit""",
    counts="depot most_hub_stops serve_rank launch_rank recover_rank",
    figures="reload_s back_by_s usable_wh range_m fixed_cost",
)
"""The rules, the objective and the carrier. A `price` is the objective's part that is not time.

Under `reloads_amid_loops` a carrier may stay at its depot for another stop with nothing done, so
that it can launch, reload and recover at one stop. Under `rules_by_visit`, the stops of one visit
count as one for the limits on flights. Under `leaves_late`, waiting is paid and can be saved.
"""

PLACE = record_with_loads(
    loads="delivery pickup",
    flags="may_stop may_launch may_recover serves_first",
    counts="kind at_site",
    figures="service_s opens_s closes_s weight",
)
"""A node. `at_site` is the set of customers at its place."""

LEG = record_type(figures="travel_s distance_m empty_wh wh_per_kg price reach_s")
"""`reach_s` is the least time by any vehicle and any way."""

SLOT = record_type(
    flags="one_charge",
    counts="drone_type first_tour end_tour",
    figures="launch_s recovery_s fixed_cost limit_s slack_s usable_wh slack_wh",
)
TOUR = record_with_loads(
    loads="delivery pickup",
    counts="members visits",
    figures="flight_s ready_s latest_s hover_wh_per_s",
)
"""`ready_s` is the earliest end of its last service, as its windows allow."""

VISIT = record_type(figures="offset_s earliest_s weight")
ENDS = record_type(figures="out_s out_wh out_price back_s back_wh back_price home_s endurance_s")
"""A tour's legs from and to one node. `out` also holds the tour's own energy and price, and the
least price of a way back. `home_s` is the least time from its last customer to the end of the day,
and `endurance_s` the longest that it can stay out."""

DRONE = record_type(counts="launch_step sorties", figures="used_wh")

STEP = record_with_loads(
    loads="peak batch_peak collected",
    flags="is_last must_reload has_worked came_idle is_alone is_parked joins_batch",
    counts="""cursor kind slot tour launch_step node previous_node stop visit left hubs hub_stops
        flown tasks rank launches recoveries aloft""",
    figures="""duration_s earliest_s latest_s shortest_lag_s longest_lag_s clock_s busy_s waited_s
        price used_wh wh_per_kg range_m duty_s depart_by_s""",
)
"""One drive or task, and the state after it.

`left` holds a customer until it is served. `busy_s` is the clock without waiting. A recovery
starts between the two lags after its launch starts. `peak` is the trip's greatest load so far,
and `wh_per_kg` what one more kilogram would have cost since the carrier last loaded.
`has_worked` counts from the last arrival at the depot. If nothing was done before that either,
the carrier `came_idle`, and a reload is of no use until it has worked.

The carrier `is_parked` once this visit's service time is paid. `batch_peak` is `peak` without the
latest batch's pickups. `duty_s` is the clock if no window were waited for, and `depart_by_s` the
latest departure that meets the windows so far (Savelsbergh's forward time slack).
"""

LABEL = record_with_loads(
    loads="peak collected",
    counts="search hubs hub_stops flown",
    figures="score clock_s duty_s depart_by_s used_wh wh_per_kg range_m",
)
"""A state reached before, on arrival at a customer with every drone aboard."""

STATUS = record_type(counts="search depth steps", figures="cutoff value")


class RouteTables(NamedTuple):
    """One carrier's problem."""

    setup: Records
    places: Records
    legs: Records
    slots: Records
    tours: Records
    visits: Records
    ends: Records
    rate: NDArray[np.float64]
    """By the set of customers left: what a second adds to the objective."""
    remaining_s: NDArray[np.float64]
    remaining_value: NDArray[np.float64]
    """By the set left, the node and the launches made there: lower bounds on the time and value."""
    bits: Integers
    """By node: its bit in the set left, or 0."""


class SearchStack(NamedTuple):
    """A search in progress, by depth."""

    progress: Records
    steps: Records
    drones: Records
    starts_s: NDArray[np.float64]
    """At each depth, the start of every step so far, since a later one may delay them."""
    labels: Records
