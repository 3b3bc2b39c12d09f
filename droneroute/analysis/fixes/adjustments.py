"""The changes that a planner could make, each with its steps from the smallest to the largest."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from droneroute.geo.mapped import MappedProblem
from droneroute.limits import MAX_AMOUNT, MAX_CARRIERS, MAX_CLOCK_S, MAX_DRONES_PER_CARRIER
from droneroute.scenario import Access, CarrierSpec, DroneSpec, Scenario, Shipment, VehicleSpec
from droneroute.scenario.clock import clock_text
from droneroute.scenario.editing import replace_site, with_rules
from droneroute.scenario.settings import NUMBER_SETTINGS
from droneroute.units import count

_MAX_GROWTH = 50
_MAX_ADDED = 4
_LATER_MIN = (*range(1, 15), *range(15, 60, 5), *range(60, 24 * 60, 30))

_Spec = TypeVar("_Spec", bound=VehicleSpec)


@dataclass(frozen=True, eq=False)
class Adjustment:
    key: str
    """Identifies the adjustment, so that customers can share its trials."""
    steps: Sequence[float]
    """Each step allows every plan that the one before it allows."""
    apply: Callable[[Scenario, float], Scenario]
    describe: Callable[[float], str]


def adjustments_for(mapped: MappedProblem, node: int) -> list[Adjustment]:
    """Those that apply to the scenario, the easiest for a planner first."""
    scenario = mapped.scenario
    adjustments = (
        *_for_shipments(mapped, node),
        *_for_rules(scenario),
        *_for_vehicle_limits(scenario),
        *_for_hubs(scenario),
        *_for_drone_counts(scenario),
        *_for_carrier_counts(scenario),
        *_for_surroundings(mapped, node),
    )
    return [adjustment for adjustment in adjustments if adjustment.steps]


def _round_numbers_above(value: float, most: float = MAX_AMOUNT) -> list[float]:
    """Numbers with two significant digits, such as 210 and 220."""
    power = math.floor(math.log10(value)) - 1
    figures = (float(f"{digits}e{p}") for p in range(power, power + 3) for digits in range(10, 100))
    return [figure for figure in figures if value < figure <= min(most, _MAX_GROWTH * value)]


def _switch(key: str, text: str, change: Callable[[Scenario], Scenario]) -> Adjustment:
    return Adjustment(key, (1,), lambda scenario, _: change(scenario), lambda _: text)


def _for_shipments(mapped: MappedProblem, index: int) -> Iterator[Adjustment]:
    node = mapped.problem.nodes[index]
    shipments = [
        s for s in mapped.scenario.site(node.site_id).shipments if s.id in node.shipment_ids
    ]

    def change(scenario: Scenario, edit: Callable[[Shipment], Shipment]) -> Scenario:
        site = scenario.site(node.site_id)
        edited = [edit(each) if each.id in node.shipment_ids else each for each in site.shipments]
        return replace_site(scenario, site.id, site.changed(shipments=edited))

    def later(scenario: Scenario, closes_at: float) -> Scenario:
        def edit(each: Shipment) -> Shipment:
            stays = each.closes_at is None or each.closes_at > closes_at
            return each if stays else each.changed(closes_at=int(closes_at))

        return change(scenario, edit)

    if node.carrier is not None:
        text = f"lifting its assignment to {mapped.problem.carriers[node.carrier].name}"
        unassign = partial(change, edit=lambda s: s.changed(vehicle=None))
        yield _switch(f"vehicle {node.id}", text, unassign)
    if access := next((s.access for s in shipments if s.access is not Access.ANY), None):
        lift = partial(change, edit=lambda s: s.changed(access=Access.ANY))
        yield _switch(f"access {node.id}", f"lifting its {access} rule", lift)
    if math.isfinite(node.closes_s):
        closes_at = mapped.scenario.start_at + max(0.0, node.closes_s)
        times = [at for minutes in _LATER_MIN if (at := closes_at + 60 * minutes) <= MAX_CLOCK_S]
        yield Adjustment(
            f"window {node.id}", times, later, lambda at: f"a window until {clock_text(at)}"
        )


def _for_rules(scenario: Scenario) -> Iterator[Adjustment]:
    rules = scenario.rules
    if rules.deadline_s:
        steps = _round_numbers_above(rules.deadline_s / 60, MAX_CLOCK_S / 60)
        steps = sorted({math.ceil(step) for step in steps})
        yield _setting("deadline_min", steps, lambda minutes: f"a deadline of {minutes:,g} min")
    if not rules.reloads:
        yield _switch("reloads", "letting vehicles reload", partial(with_rules, reloads=True))
    if not rules.drone_pickups:
        allow = partial(with_rules, drone_pickups=True)
        yield _switch("pickups", "letting drones collect", allow)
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
    specs: list[VehicleSpec] = [*_drones_aboard(scenario), *_carriers(scenario)]
    limits = [  # The field, the size of the unit in which it is shown, and the wording.
        ("battery_wh", 1, "a {:,.10g} Wh battery"),
        ("capacity_kg", 1, "a {:,.10g} kg payload"),
        ("capacity_parcels", 1, "room for {:,.10g} parcels"),
        ("range_m", 1000, "a range of {:,.10g} km"),
        ("shift_s", 60, "a shift of {:,.10g} min"),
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
    return _with_spec(scenario, spec, lambda each: each.changed(**{field: unit * value}))


def _with_spec(scenario: Scenario, spec: _Spec, edit: Callable[[_Spec], _Spec]) -> Scenario:
    """Finds the type by its name, since another adjustment may have changed it already."""
    group = "drones" if isinstance(spec, DroneSpec) else "carriers"
    specs = [edit(s) if s.name == spec.name else s for s in getattr(scenario.fleet, group)]
    return scenario.changed(fleet=scenario.fleet.changed(**{group: specs}))


def _carriers(scenario: Scenario) -> list[CarrierSpec]:
    return [spec for spec in scenario.fleet.carriers if spec.count]


def _drones_aboard(scenario: Scenario) -> list[DroneSpec]:
    aboard = {name for spec in _carriers(scenario) for name in spec.slots}
    return [spec for spec in scenario.fleet.drones if spec.name in aboard]


def _for_hubs(scenario: Scenario) -> Iterator[Adjustment]:
    if (now := scenario.rules.max_open_hubs) is not None:
        steps = _counts_above(now, len(scenario.hubs))
        yield _setting("open_hubs", steps, partial(_describe_added, "open hub", "", now))


def _for_drone_counts(scenario: Scenario) -> Iterator[Adjustment]:
    """Adjustments that add drones: one for each pool, and one for each kind of slot."""
    for drone in _drones_aboard(scenario):
        if drone.pool is not None:
            yield Adjustment(
                f"pool {drone.name}",
                _counts_above(drone.pool),
                partial(_with_limit, drone, "pool", 1),
                partial(_describe_added, "drone", f" in the pool of {drone.name}", drone.pool),
            )
    carriers = _carriers(scenario)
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

    return _with_spec(scenario, spec, edit)


def _for_carrier_counts(scenario: Scenario) -> Iterator[Adjustment]:
    specs, room = scenario.fleet.carriers, MAX_CARRIERS - len(scenario.fleet.vehicles)
    for spec in specs:
        which = f" ({spec.name})" * (len(specs) > 1)
        yield Adjustment(
            f"count {spec.name}",
            _counts_above(spec.count, spec.count + room),
            partial(_with_limit, spec, "count", 1),
            partial(_describe_added, "vehicle", which, spec.count),
        )
    if all(spec.flies for spec in specs):
        yield _setting("vehicles", _counts_above(0, room), partial(_describe_added, "truck", "", 0))


def _counts_above(now: int, most: float = math.inf) -> range:
    return range(now + 1, int(min(most, now + _MAX_ADDED)) + 1)


def _describe_added(noun: str, place: str, now: float, value: float) -> str:
    added = int(value - now)
    return (f"one more {noun}" if added == 1 else count(added, f"more {noun}")) + place


def _for_surroundings(mapped: MappedProblem, node: int) -> Iterator[Adjustment]:
    scenario, place = mapped.scenario, mapped.places[node]
    if mapped.roads == "matrix":
        return
    if wind_mps := scenario.wind.speed_mps:
        calmer = range(math.ceil(wind_mps) - 1, -1, -1)
        yield _setting("wind_mps", calmer, lambda speed: f"waiting for a wind of {speed:g} m/s")
    gap_m = place.road_gap_m or 0.0
    if scenario.roads.snap_limit_m < gap_m <= 1_000 and not place.in_water:
        walk_m = 10 * math.ceil(gap_m / 10)
        yield _switch(
            f"walk {walk_m}",
            f"letting drivers walk {walk_m:,} m from the road",
            lambda scenario: scenario.changed(roads=scenario.roads.changed(snap_limit_m=walk_m)),
        )
    for label in dict.fromkeys(filter(None, (place.cut_off_by, place.no_fly_zone))):
        yield _switch(f"zone {label}", f"a way through {label}", partial(_without_zone, label))


def _without_zone(label: str, scenario: Scenario) -> Scenario:
    return scenario.changed(zones=[zone for zone in scenario.zones if zone.label != label])
