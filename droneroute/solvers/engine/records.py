"""The engine's tables, whose fields the kernels read and write by name.

A route is a linked list of events, one for each task in the order that the driver does them.
Each stop has one anchor event (start, serve, park, reload or end); launches and recoveries sit
before or after it and name it as their `stop`. With N nodes, event `job` serves that customer,
events `N + job` and `2N + job` launch and recover the sortie whose first visit is `job`, and the
other anchors follow from 3N.
"""

from typing import NamedTuple

from droneroute.solvers.engine.memory import Table, Wide

NONE = -1
NEVER = 1e17
"""Later than any real time, but finite, so that an impossible leg is later still."""
TINY = 1e-7

START, END, SERVE, PARK, RELOAD, LAUNCH, RECOVER = range(7)


class Place:
    """A node of the problem."""

    delivery_kg: float
    pickup_kg: float
    wait_weight: float
    service_s: float
    opens_s: float
    closes_s: float
    priority: float
    fixed_cost: float
    remoteness_m: float
    delivery_parcels: int
    pickup_parcels: int
    parcels: int
    pin: int
    hub: int
    """Its number among the hubs, or NONE."""
    is_depot: bool
    by_ground: bool
    by_cargo_drone: bool
    by_small_drone: bool
    aboard: bool
    must_load: bool
    """A carrier that starts away has to fetch it from the depot first."""
    allows_launch: bool
    allows_recovery: bool


class Vehicle:
    travel_address: Wide
    distance_address: Wide
    row_length: Wide
    capacity_kg: float
    capacity_parcels: float
    service_s: float
    usable_wh: float
    fixed_cost: float
    cost_per_m: float
    rows_per_kg: float
    first_rate: int
    """Where its rows begin in Work.rates, or NONE without an energy model."""


class Drone(Vehicle):
    launch_s: float
    recovery_s: float
    flight_limit_s: float
    pool: int


class Carrier(Vehicle):
    range_m: float
    back_by_s: float
    reload_s: float
    cost_per_s: float
    start_s: float
    start_wh: float
    start_m: float
    start_kg: float
    haul_wh_per_leg: float
    haul_wh_per_s: float
    haul_wh_per_m: float
    """What one more kilogram adds to a leg, at least."""
    start_parcels: int
    depot: int
    first_crew: int
    crew_end: int
    slot_count: int
    first_twin: int
    next_twin: int
    """Twins are carriers that differ in name alone."""
    flies: bool
    starts_away: bool
    starts_fresh: bool
    locked: bool


class Crew:
    """Drones of one carrier that can stand in for each other.

    A sortie names a crew, and gets its drone only when the route is timed. Where batteries are
    not swapped, each drone is a crew of its own.
    """

    slots: Wide
    usable_wh: float
    drone: int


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
    node_count: int
    job_count: int
    hub_count: int
    carrier_count: int
    drone_count: int
    crew_count: int
    class_count: int
    event_count: int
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


class Goal:
    """A weight on each figure of a route. The search's goal is a smooth form of the objective."""

    span: float
    wait: float
    cost: float
    energy: float
    flight: float
    """On the drones' flying time, so that flights off the critical path are kept short too."""
    peak: float
    """On the longest span; the search uses a power of each span instead, see `span_score`."""
    peak_s: float
    peak_squarings: int
    wall: float
    """On each second of span over `peak_s`."""
    rotation: float
    """The chance of accepting any plan that leaves out other jobs, but no more priority."""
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
    lead_s: float
    lead_m: float
    """The leg from the event before; zero within a stop."""
    duration_s: float
    opens_s: float
    closes_s: float
    wait_weight: float
    start_s: float
    idle_s: float
    """How long the driver waits before it."""
    busy_slots: Wide
    """Drones that are away once it is done."""
    tail_s: float
    """The longest chain of work from its start to the end of the span."""
    latest_s: float
    weight_after: float
    weight_tight: float
    """Of the customers from here on: all, and those whom any delay here would delay."""
    spare_s: float
    """How much work may be added after it before a drone in the air runs out."""


class Load:
    """A carrier's state once an event is done."""

    kg: float
    peak_kg: float
    peak_parcels: float
    haul_wh_per_kg: float
    wh_per_leg: float
    wh_per_s: float
    wh_per_m: float
    trip_wh: float
    trip_m: float
    trip_end_kg: float
    trip_haul_wh_per_kg: float
    """The trip's totals are kept at its first event."""
    trip: int


class Visit:
    """Where a job is in the plan."""

    route: int
    leader: int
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
    effort_s: float
    """The driver's work, without waiting, up to the end of the launch, then while it is away."""
    wait_offset_s: float
    last_offset_s: float
    cost: float
    energy_wh: float
    hover_wh_per_s: float
    recovery_s: float
    opens_s: float
    closes_s: float
    wait_weight: float
    delivery_kg: float
    pickup_kg: float
    delivery_parcels: int
    pickup_parcels: int
    parcels: int
    crew: int
    """Counted from the carrier's first crew, so that it holds on a twin too."""
    lands_alone: bool


class Route:
    used_slots: Wide
    span_s: float
    """Its finish, or its last delivery where the objective looks no further."""
    wait_s: float
    flights_s: float
    cost: float
    energy_wh: float
    load_kg: float
    load_parcels: int
    job_count: int
    hub_stops: int
    reload_stops: int
    start: int
    end: int


class Totals:
    unserved_priority: float
    value: float
    energy_wh: float
    spans_s: float
    hub_cost: float
    unserved_count: int
    open_hubs: int
    idle_carriers: int


class Draft(NamedTuple):
    """A plan in the making."""

    events: Table[Event]
    loads: Table[Load]
    visits: Table[Visit]
    sorties: Table[Sortie]
    routes: Table[Route]
    crew_wh: Table[float]
    unserved: Table[int]
    hub_stops: Table[int]
    drones_out: Table[int]
    idle_twins: Table[int]
    """For each class of twins, at its first member: how many have no job."""
    totals: Totals
