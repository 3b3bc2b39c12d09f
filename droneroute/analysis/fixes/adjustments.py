"""The changes that a planner could make, each with its steps from the smallest to the largest."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from droneroute.analysis.fixes.shipments import for_shipments
from droneroute.analysis.fixes.steps import (
    Adjustment,
    carriers_in_use,
    drones_aboard,
    switch,
    with_fields,
    with_spec,
)
from droneroute.analysis.fixes.working_day import for_depots, for_hours
from droneroute.geo.mapped import MappedProblem
from droneroute.limits import (
    MAX_AMOUNT,
    MAX_CARRIERS,
    MAX_CLOCK_S,
    MAX_DRONES_PER_CARRIER,
    MAX_SPARE_BATTERIES,
)
from droneroute.scenario import CarrierSpec, Scenario, VehicleSpec
from droneroute.scenario.editing import with_rules
from droneroute.scenario.settings import NUMBER_SETTINGS
from droneroute.units import count

_MAX_GROWTH = 50
_MAX_ADDED = 4
_CHARGE_MIN = (120, 90, 60, 45, 30, 20, 15, 10)


def adjustments_for(mapped: MappedProblem, node: int) -> list[Adjustment]:
    """Those that apply to the scenario, the easiest for a planner first."""
    scenario = mapped.scenario
    adjustments = (
        *for_shipments(mapped, node),
        *_for_rules(scenario),
        *_for_crew_limits(scenario),
        *for_hours(scenario),
        *_for_vehicle_limits(scenario),
        *_for_hubs(scenario),
        *_for_drone_counts(scenario),
        *_for_carrier_counts(scenario),
        *for_depots(scenario),
        *_for_surroundings(mapped, node),
    )
    return [adjustment for adjustment in adjustments if adjustment.steps]


def _round_numbers_above(value: float, most: float = MAX_AMOUNT) -> list[float]:
    """Numbers with two significant digits, such as 210 and 220."""
    power = math.floor(math.log10(value)) - 1
    figures = (float(f"{digits}e{p}") for p in range(power, power + 3) for digits in range(10, 100))
    return [figure for figure in figures if value < figure <= min(most, _MAX_GROWTH * value)]


def _for_rules(scenario: Scenario) -> Iterator[Adjustment]:
    rules = scenario.rules
    if rules.deadline_s:
        steps = _round_numbers_above(rules.deadline_s / 60, MAX_CLOCK_S / 60)
        steps = sorted({math.ceil(step) for step in steps})
        yield _setting("deadline_min", steps, lambda minutes: f"a deadline of {minutes:,g} min")
    if not rules.reloads:
        yield switch("reloads", "letting vehicles reload", partial(with_rules, reloads=True))
    if not rules.drone_pickups:
        allow = partial(with_rules, drone_pickups=True)
        yield switch("pickups", "letting drones collect", allow)
    if rules.max_sortie_kg:
        yield Adjustment(
            "max_sortie_kg",
            _round_numbers_above(rules.max_sortie_kg),
            lambda scenario, kg: with_rules(scenario, max_sortie_kg=kg),
            lambda kg: f"allowing {kg:,g} kg on a flight",
        )
    if most := rules.max_sortie_parcels:
        yield Adjustment(
            "max_sortie_parcels",
            _counts_above(most),
            lambda scenario, parcels: with_rules(scenario, max_sortie_parcels=int(parcels)),
            lambda parcels: f"allowing {parcels} parcels on a flight",
        )


def _setting(key: str, steps: Sequence[float], describe: Callable[[float], str]) -> Adjustment:
    return Adjustment(key, steps, NUMBER_SETTINGS[key].apply, describe)


def _for_vehicle_limits(scenario: Scenario) -> Iterator[Adjustment]:
    specs: list[VehicleSpec] = [*drones_aboard(scenario), *carriers_in_use(scenario)]
    limits = [  # The field, the size of the unit in which it is shown, and the wording.
        ("battery_wh", 1, "a {:,.10g} Wh battery"),
        ("capacity_kg", 1, "a {:,.10g} kg payload"),
        ("capacity_parcels", 1, "room for {:,.10g} parcels"),
        ("capacity_m3", 1, "room for {:,.10g} m³"),
        ("range_m", 1000, "a range of {:,.10g} km"),
        ("shift_s", 60, "a shift of {:,.10g} min"),
        ("max_duty_s", 60, "a duty of {:,.10g} min"),
    ] + [("max_flight_s", 60, "flights of {:,.10g} min")] * scenario.rules.limit_flight_time
    for spec in specs:
        for field, unit, wording in limits:
            if value := getattr(spec, field, None):
                steps = _round_numbers_above(value / unit, MAX_AMOUNT / unit)
                if field == "capacity_parcels":
                    steps = sorted({math.ceil(step) for step in steps})
                yield Adjustment(
                    f"{field} {type(spec).__name__} {spec.name}",
                    steps,
                    partial(_with_limit, spec, field, unit),
                    partial((wording + " for {name}").format, name=spec.name),
                )


def _with_limit(
    spec: VehicleSpec, field: str, unit: int, scenario: Scenario, value: float
) -> Scenario:
    return with_fields(spec, scenario, **{field: unit * value})


def _for_crew_limits(scenario: Scenario) -> Iterator[Adjustment]:
    for spec in carriers_in_use(scenario):
        if (stops := spec.max_stops) is not None:
            steps = range(stops + 1, stops + _MAX_GROWTH)
            yield _count_limit(spec, "max_stops", steps, "stop", f" for {spec.name}")
        if (airborne := spec.max_airborne) is not None:
            steps = _counts_above(airborne, len(spec.slots))
            yield _count_limit(spec, "max_airborne", steps, "drone", f" in the air for {spec.name}")
    for drone in drones_aboard(scenario):
        if (spares := drone.spare_batteries) is not None and scenario.rules.swap_batteries:
            steps, name = range(spares + 1, MAX_SPARE_BATTERIES + 1), drone.name
            yield _count_limit(drone, "spare_batteries", steps, "spare pack", f" for each {name}")
            yield Adjustment(
                f"charge_s {name}",
                [minutes for minutes in _CHARGE_MIN if 60 * minutes < (drone.charge_s or math.inf)],
                partial(_with_limit, drone, "charge_s", 60),
                partial("charging a pack of {name} in {:g} min".format, name=name),
            )


def _count_limit(spec: VehicleSpec, field: str, steps: range, noun: str, place: str) -> Adjustment:
    describe = partial(_describe_added, noun, place, getattr(spec, field))
    return Adjustment(f"{field} {spec.name}", steps, partial(_with_limit, spec, field, 1), describe)


def _for_hubs(scenario: Scenario) -> Iterator[Adjustment]:
    if (now := scenario.rules.max_open_hubs) is not None:
        steps = _counts_above(now, len(scenario.hubs))
        yield _setting("open_hubs", steps, partial(_describe_added, "open hub", "", now))


def _for_drone_counts(scenario: Scenario) -> Iterator[Adjustment]:
    """Adjustments that add drones: one for each pool, and one for each kind of slot."""
    for drone in drones_aboard(scenario):
        if drone.pool is not None:
            where = f" in the pool of {drone.name}"
            yield _count_limit(drone, "pool", _counts_above(drone.pool), "drone", where)
    carriers = carriers_in_use(scenario)
    for spec in carriers:
        for index, slots in enumerate(spec.drones):
            which = f" ({slots.drone})" * (len(spec.drones) > 1)
            where = f" on each {spec.name}" * (len(scenario.fleet.vehicles) > 1)
            yield Adjustment(
                f"slots {index} {spec.name}",
                _counts_above(0, MAX_DRONES_PER_CARRIER - len(spec.slots)),
                partial(_with_more_slots, spec, index),
                partial(_describe_added, "drone", which + where, 0),
            )
    if not any(spec.drones for spec in scenario.fleet.carriers):
        where = " on each truck or EV" * (len(scenario.fleet.vehicles) > 1)
        yield _setting("drones", _counts_above(0), partial(_describe_added, "drone", where, 0))


def _with_more_slots(spec: CarrierSpec, index: int, scenario: Scenario, added: float) -> Scenario:
    def edit(carrier: CarrierSpec) -> CarrierSpec:
        drones = list(carrier.drones)
        drones[index] = drones[index].changed(count=drones[index].count + added)
        return carrier.changed(drones=drones)

    return with_spec(scenario, spec, edit)


def _for_carrier_counts(scenario: Scenario) -> Iterator[Adjustment]:
    specs, room = scenario.fleet.carriers, MAX_CARRIERS - len(scenario.fleet.vehicles)
    for spec in specs:
        which = f" ({spec.name})" * (len(specs) > 1)
        steps = _counts_above(spec.count, spec.count + room)
        yield _count_limit(spec, "count", steps, "vehicle", which)
    if all(spec.flies for spec in specs):
        yield _setting("vehicles", _counts_above(0, room), partial(_describe_added, "truck", "", 0))


def _counts_above(now: int, most: float = math.inf) -> range:
    return range(now + 1, int(min(most, now + _MAX_ADDED)) + 1)


def _describe_added(noun: str, place: str, now: float, value: float) -> str:
    added = int(value - now)
    return (f"one more {noun}" if added == 1 else count(added, f"more {noun}")) + place


def _for_surroundings(mapped: MappedProblem, node: int) -> Iterator[Adjustment]:
    scenario, ends = mapped.scenario, (node, mapped.problem.nodes[node].collected_at)
    places = [mapped.places[end] for end in ends if end is not None]
    if mapped.roads == "matrix":
        return
    if wind_mps := scenario.wind.speed_mps:
        calmer = range(math.ceil(wind_mps) - 1, -1, -1)
        yield _setting("wind_mps", calmer, lambda speed: f"waiting for a wind of {speed:g} m/s")
    gap_m = max((place.road_gap_m or 0.0 for place in places if not place.in_water), default=0.0)
    if scenario.roads.snap_limit_m < gap_m <= 1_000:
        walk_m = 10 * math.ceil(gap_m / 10)
        yield switch(
            f"walk {walk_m}",
            f"letting drivers walk {walk_m:,} m from the road",
            lambda scenario: scenario.changed(roads=scenario.roads.changed(snap_limit_m=walk_m)),
        )
    zones = (label for place in places for label in (place.cut_off_by, place.no_fly_zone))
    for label in dict.fromkeys(filter(None, zones)):
        yield switch(f"zone {label}", f"a way through {label}", partial(_without_zone, label))


def _without_zone(label: str, scenario: Scenario) -> Scenario:
    return scenario.changed(zones=[zone for zone in scenario.zones if zone.label != label])
