"""The engine's tables, whose fields the kernels read and write by name.

A route is a linked list of events, one for each task in the order that the driver does them.
Each stop has one main event (start, serve, park, reload or end). Launches and recoveries come
before or after it, and name it as their `stop`.

A sortie is a linked list of visits, and is known by its head, the first of them. With N nodes,
event `job` serves that customer, events `N + head` and `2N + head` launch and recover a sortie,
and the other main events follow from 3N.

The last node is not one of the problem's: it is where open routes end, and no leg to it takes time.
"""

from typing import NamedTuple

from droneroute.model.load import Load
from droneroute.solvers.engine.tables.pointers import Rows, Wide

NONE = -1
NEVER = 1e17
"""Later than any real time, but finite, so that an impossible leg is later still."""
TINY = 1e-7
LEG_M = 0.5
"""Added to a route's length for each drive, so that stops at one position are served in a row."""

_NO_LIMIT = 2**31 - 1

START, END, SERVE, PARK, RELOAD, LAUNCH, RECOVER = range(7)


def with_tolerance(limit: float) -> float:
    """A limit with room for rounding, though less than the evaluator allows."""
    return limit + 1e-9 * (1 + abs(limit))


def whole_limit(limit: int | None) -> int:
    return _NO_LIMIT if limit is None else min(limit, _NO_LIMIT)


class NodeRow:
    """A node of the problem."""

    delivery: Load
    pickup: Load
    wait_weight: float
    service_s: float
    site_service_s: float
    """The part of `service_s` that is paid once a visit."""
    opens_s: float
    closes_s: float
    """Infinite for a soft window."""
    due_s: float
    late_cost_per_s: float
    ready_s: float
    priority: float
    fixed_cost: float
    depot_distance_m: float
    parcels: int
    place: int
    first_gap: int
    gap_end: int
    assigned_to: int
    requirement: int
    """Its row in WorkArea.suitable, or NONE if any vehicle will do."""
    stock_depot: int
    partner: int
    """The other end of a transfer, or NONE."""
    hub: int
    """Its number among the hubs, or NONE."""
    is_depot: bool
    is_customer: bool
    is_collection: bool
    by_ground: bool
    by_cargo_drone: bool
    by_small_drone: bool
    must_load: bool
    """It has to be fetched from a depot."""
    allows_launch: bool
    allows_recovery: bool


class Vehicle:
    travel_address: Wide
    distance_address: Wide
    places_address: Wide
    """Of each node's row in the matrices, or 0 if that is the node's own index."""
    node_count: Wide
    place_count: Wide
    capacity: Load
    service_s: float
    usable_wh: float
    fixed_cost: float
    cost_per_m: float
    rows_per_kg: float
    first_rate: int
    """Where its rows begin in WorkArea.rates, or NONE without an energy model."""
    column: int
    """In WorkArea.suitable."""


class Drone(Vehicle):
    launch_s: float
    recovery_s: float
    flight_limit_s: float
    charge_wh_per_s: float
    pool: int
    pack_count: int
    """0 if its battery packs are not counted."""


class Carrier(Vehicle):
    range_m: float
    back_by_s: float
    max_duty_s: float
    reload_s: float
    cost_per_s: float
    start_s: float
    """The earliest that it may work."""
    origin_s: float
    """From when its packs charge and, if it is on duty, it is paid."""
    start_wh: float
    start_m: float
    start_load: Load
    extra_kg_wh_per_leg: float
    extra_kg_wh_per_s: float
    extra_kg_wh_per_m: float
    """What one more kilogram adds to a leg, at least."""
    first_reload: int
    reload_end: int
    first_break: int
    break_end: int
    max_stops: int
    max_airborne: int
    first_group: int
    group_end: int
    slot_count: int
    first_of_type: int
    next_of_type: int
    """Carriers of one type differ only in their names."""
    flies: bool
    starts_away: bool
    starts_fresh: bool
    on_duty: bool
    needs_route: bool
    has_range: bool
    """Its battery or its range limits a trip."""
    locked: bool


class DroneGroup:
    """Interchangeable drones of one carrier.

    A sortie names a group, and gets its drone only when the route is timed. Where batteries are
    not swapped, or are counted, each drone is a group of its own.
    """

    slots: Wide
    usable_wh: float
    drone: int
    first_pack: int


class Period:
    """A gap between two windows, or the window and duration of a break."""

    from_s: float
    until_s: float
    duration_s: float


class Rate:
    """Energy rates at one payload. Payloads between two rows are interpolated."""

    wh_per_leg: float
    wh_per_s: float
    wh_per_m: float
    hover_wh_per_s: float


class Setup:
    """The problem's sizes and rules."""

    reusable_slots: Wide
    max_sortie_parcels: float
    priority_tolerance: float
    start_clock_s: float
    leeway_s: float
    """Roughly how much later than the truth an estimated time can be."""
    node_count: int
    job_count: int
    hub_count: int
    carrier_count: int
    drone_count: int
    group_count: int
    requirement_count: int
    pack_count: int
    type_count: int
    event_count: int
    first_spare_event: int
    """Events from here on are for stops at hubs and for reloads."""
    neighbour_count: int
    near_hub_count: int
    max_hubs_per_carrier: int
    max_open_hubs: int
    serve_rank: int
    launch_rank: int
    recover_rank: int
    fixed_order: bool
    depot_to_depot: bool
    same_stop: bool
    later_stop: bool
    one_flight_per_stop: bool
    hover: bool
    lands_alone: bool
    reloads: bool
    use_every_vehicle: bool
    one_charge: bool
    hover_is_limited: bool
    counts_drones: bool
    """Some drone type has a pool or a fixed cost."""
    tracks_loads: bool
    """Loads or energy are followed leg by leg, not as a total for the route."""
    loads_once: bool
    """Every carrier is at its fullest when it sets out."""
    span_ends_at_last_delivery: bool
    splits_shipments: bool
    shares_places: bool
    has_transfers: bool
    has_ready_times: bool
    has_gaps: bool
    has_soft_windows: bool
    has_traffic: bool
    has_breaks: bool
    has_visit_rules: bool
    """An event's duration or window depends on the events around it; see `routes/visits.py`."""
    has_clock_rules: bool
    """It depends on the time of day; see `routes/clock.py`."""
    leaves_late: bool
    """The time of departure can change a route's cost, or whether it is feasible."""
    keeps_times: bool
    """PlanTables.times is in use."""
    has_rough_estimates: bool
    has_windows_only: bool
    """It has windows and no drones, so a stop at another time of day is of no use to a job. Not set
    for a small and plain problem, which gains nothing for the longer iterations."""
    has_priced_types: bool
    """The objective is cost, and some carriers cost more than others."""


class Weights:
    """The weight of each figure in a route's score, which is a smooth form of the objective."""

    span: float
    wait: float
    cost: float
    energy: float
    distance: float
    lateness: float
    flight: float
    """On the drones' flying time, so that flights off the critical path are kept short too."""
    longest: float
    """On the longest span; the search uses a power of each span instead, see `span_score`."""
    longest_s: float
    squarings: int
    overrun: float
    """On each second of span over `longest_s`."""
    swap_unserved: float
    """The chance of accepting any plan that leaves other jobs unserved, but no more priority."""
    carrier_second: float
    drone_second: float
    """What a second of a vehicle's time is worth to the jobs that are still to be placed."""


class Event:
    next: int
    previous: int
    kind: int
    stop: int
    node: int
    job: int
    """For a launch or recovery, the sortie's first visit."""
    route: int
    order: int
    travel_s: float
    travel_m: float
    """The leg from the event before; zero within a stop."""
    duration_s: float
    opens_s: float
    closes_s: float
    wait_weight: float
    start_s: float
    idle_s: float
    """How long the driver waits before it."""
    busy_slots: Wide
    """Drones that are away once it is done; all of them if no more may be in the air."""
    tail_s: float
    """The longest chain of work from its start to the end of the span."""
    latest_s: float
    weight_after: float
    weight_tight: float
    """The wait weights of the customers from here on: all, and those with no slack before them."""
    hover_slack_s: float
    """How much work may be added after it before a drone in the air runs out."""


class EventTimes:
    """What only breaks, departure times, ready times and soft windows need to know of an event."""

    start_s: float
    idle_s: float
    """As driven, if the route leaves late. The event itself keeps the earliest schedule."""
    rest_s: float
    """The breaks between the event before and this one."""
    breaks_before_leg: int
    breaks_on_arrival: int
    """Bit masks of the carrier's breaks."""
    latest_s: float
    """Its latest start if the route is to finish as early as it can."""
    busy_s: float
    """The work from the departure to its start, without waiting."""
    latest_departure_s: float
    """For the events up to this one to be in time."""
    due_s: float
    due_cost_per_s: float
    """The start after which one more customer from here on is late, and what that costs."""
    late_cost_per_s: float
    """Of the customers from here on that are late already."""


class LoadState:
    """A carrier's state once an event is done."""

    load: Load
    peak: Load
    wh_per_extra_kg: float
    wh_per_leg: float
    wh_per_s: float
    wh_per_m: float
    trip_wh: float
    trip_m: float
    trip_end_kg: float
    trip_wh_per_extra_kg: float
    """The trip's totals are kept at its first event."""
    trip: int


class Visit:
    """Where a job is in the plan."""

    offset_s: float
    """From the start of its sortie's launch. Kept only with Setup.has_clock_rules."""
    route: int
    head: int
    """The first visit of its sortie, or NONE if the carrier serves it."""
    next: int


class Sortie:
    """Indexed by its first visit. Offsets count from the start of its launch."""

    slots: Wide
    slot_bit: Wide
    flight_s: float
    endurance_s: float
    """The longest that it may last, hover included."""
    airborne_s: float
    busy_s: float
    """The driver's work, without waiting, up to the end of the launch, then while it is away."""
    wait_offset_s: float
    last_offset_s: float
    cost: float
    distance_m: float
    energy_wh: float
    hover_wh_per_s: float
    used_wh: float
    """With the hover, when the route was last timed. Kept only where packs are counted."""
    recovery_s: float
    opens_s: float
    closes_s: float
    wait_weight: float
    delivery: Load
    pickup: Load
    """What it takes from the carrier, and brings back."""
    from_depot: Load
    parcels: int
    group: int
    """Counted from the carrier's first group, so that it holds on any carrier of the type."""
    lands_alone: bool


class Route:
    used_slots: Wide
    span_s: float
    """Its finish, or its last delivery where the objective looks no further."""
    wait_s: float
    flights_s: float
    cost: float
    energy_wh: float
    driven_m: float
    distance_m: float
    """With its flights, and LEG_M for each drive."""
    late_cost: float
    departure_s: float
    finish_s: float
    busy_s: float
    """The driver's work and breaks, without waiting."""
    load: Load
    """All that it loads at depots."""
    leaves_late: bool
    job_count: int
    customer_stops: int
    """Counted only with Setup.has_visit_rules."""
    hub_stops: int
    reload_stops: int
    start: int
    end: int


class Totals:
    unserved_priority: float
    late_cost: float
    """Zero where the objective includes it."""
    value: float
    energy_wh: float
    distance_m: float
    spans_s: float
    hub_cost: float
    unserved_count: int
    open_hubs: int
    idle_carriers: int


class PlanTables(NamedTuple):
    """One plan."""

    events: Rows[Event]
    loads: Rows[LoadState]
    times: Rows[EventTimes]
    visits: Rows[Visit]
    sorties: Rows[Sortie]
    routes: Rows[Route]
    group_wh: Rows[float]
    unserved: Rows[int]
    hub_stops: Rows[int]
    drones_out: Rows[int]
    idle_of_type: Rows[int]
    """For each type of carrier, at its first member: how many have no job."""
    totals: Totals
