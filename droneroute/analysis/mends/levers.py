"""The changes that a planner could make, each with its steps from the smallest to the largest."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from droneroute.analysis.questions.wording import counted
from droneroute.geo.mapped import MappedProblem
from droneroute.limits import MAX_AMOUNT, MAX_CARRIERS, MAX_CLOCK_S, MAX_DRONES_PER_CARRIER
from droneroute.scenario import Access, Scenario, Shipment, VehicleSpec
from droneroute.scenario.clock import clock_text
from droneroute.scenario.editing import replace_site, with_rules
from droneroute.scenario.settings import NUMBER_SETTINGS

_MOST_GROWTH = 50
_MOST_ADDED = 4
_LATER_MIN = (*range(1, 15), *range(15, 60, 5), *range(60, 24 * 60, 30))


@dataclass(frozen=True, eq=False)
class Lever:
    key: str
    """The same for two customers only if the lever is the same."""
    steps: Sequence[float]
    """Each allows every plan that the one before it does."""
    pull: Callable[[Scenario, float], Scenario]
    words: Callable[[float], str]


def levers_for(mapped: MappedProblem, node: int) -> list[Lever]:
    """Those that the scenario has, with the easiest for a planner first."""
    scenario = mapped.scenario
    levers = (
        *_of_the_order(mapped, node),
        *_of_the_day(scenario),
        *_of_vehicles(scenario),
        *_of_numbers(scenario),
        *_of_the_place(mapped, node),
    )
    return [lever for lever in levers if lever.steps]


def round_figures_above(value: float, most: float = MAX_AMOUNT) -> list[float]:
    """Figures of two digits, such as 210 and 220."""
    power = math.floor(math.log10(value)) - 1
    figures = (float(f"{digits}e{p}") for p in range(power, power + 3) for digits in range(10, 100))
    return [figure for figure in figures if value < figure <= min(most, _MOST_GROWTH * value)]


def _switch(key: str, words: str, change: Callable[[Scenario], Scenario]) -> Lever:
    return Lever(key, (1,), lambda scenario, _: change(scenario), lambda _: words)


def _of_the_order(mapped: MappedProblem, index: int) -> Iterator[Lever]:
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
        words = f"lifting its pin to {mapped.problem.carriers[node.carrier].name}"
        yield _switch(
            f"pin {node.id}", words, partial(change, edit=lambda s: s.changed(vehicle=None))
        )
    if access := next((s.access for s in shipments if s.access is not Access.ANY), None):
        lift = partial(change, edit=lambda s: s.changed(access=Access.ANY))
        yield _switch(f"access {node.id}", f"lifting its {access} rule", lift)
    if math.isfinite(node.closes_s):
        closes_at = mapped.scenario.start_at + max(0.0, node.closes_s)
        times = [at for minutes in _LATER_MIN if (at := closes_at + 60 * minutes) <= MAX_CLOCK_S]
        yield Lever(
            f"window {node.id}", times, later, lambda at: f"a window until {clock_text(at)}"
        )


def _of_the_day(scenario: Scenario) -> Iterator[Lever]:
    rules = scenario.rules
    if rules.deadline_s:
        steps = round_figures_above(rules.deadline_s / 60, MAX_CLOCK_S / 60)
        steps = sorted({math.ceil(step) for step in steps})
        yield _setting("deadline_min", steps, lambda minutes: f"a deadline of {minutes:,g} min")
    if not rules.reloads:
        yield _switch("reloads", "letting vehicles reload", partial(with_rules, reloads=True))
    if not rules.drone_pickups:
        allow = partial(with_rules, drone_pickups=True)
        yield _switch("pickups", "letting drones collect", allow)
    if rules.max_sortie_kg:
        yield Lever(
            "max_sortie_kg",
            round_figures_above(rules.max_sortie_kg),
            lambda scenario, kg: with_rules(scenario, max_sortie_kg=kg),
            lambda kg: f"allowing {kg:,g} kg on a flight",
        )
    if most := rules.max_sortie_parcels:
        yield Lever(
            "max_sortie_parcels",
            range(most + 1, most + 1 + _MOST_ADDED),
            lambda scenario, count: with_rules(scenario, max_sortie_parcels=int(count)),
            lambda count: f"allowing {count} parcels on a flight",
        )


def _setting(key: str, steps: Sequence[float], words: Callable[[float], str]) -> Lever:
    return Lever(key, steps, NUMBER_SETTINGS[key].apply, words)


def _of_vehicles(scenario: Scenario) -> Iterator[Lever]:
    """A limit of one type of vehicle: its field, the unit's size, and the words."""
    carriers = [spec for spec in scenario.fleet.carriers if spec.count]
    aboard = {name for spec in carriers for name in spec.slots}
    specs: list[VehicleSpec] = [*(s for s in scenario.fleet.drones if s.name in aboard), *carriers]
    limits = [
        ("battery_wh", 1, "a {:,g} Wh battery"),
        ("capacity_kg", 1, "a {:,g} kg payload"),
        ("capacity_parcels", 1, "room for {:,g} parcels"),
        ("range_m", 1000, "a range of {:,g} km"),
        ("shift_s", 60, "a shift of {:,g} min"),
    ] + [("max_flight_s", 60, "flights of {:,g} min")] * scenario.rules.limit_flight_time
    for spec in specs:
        for field, unit, words in limits:
            if value := getattr(spec, field, None):
                steps = round_figures_above(value / unit, MAX_AMOUNT / unit)
                if field == "capacity_parcels":
                    steps = sorted({math.ceil(step) for step in steps})
                yield Lever(
                    f"{field} {type(spec).__name__} {spec.name}",
                    steps,
                    partial(_with_limit, spec, field, unit),
                    partial(_limit_words, words, spec.name),
                )


def _limit_words(words: str, name: str, value: float) -> str:
    return f"{words.format(value)} for {name}"


def _with_limit(
    spec: VehicleSpec, field: str, unit: int, scenario: Scenario, value: float
) -> Scenario:
    def changed(specs: Sequence[VehicleSpec]) -> list[VehicleSpec]:
        return [
            each.changed(**{field: unit * value})
            if (type(each), each.name) == (type(spec), spec.name)
            else each
            for each in specs
        ]

    fleet = scenario.fleet
    return scenario.changed(
        fleet=fleet.changed(carriers=changed(fleet.carriers), drones=changed(fleet.drones))
    )


def _of_numbers(scenario: Scenario) -> Iterator[Lever]:
    room = MAX_CARRIERS - len(scenario.fleet.vehicles)
    each = " on each vehicle" * (len(scenario.fleet.vehicles) > 1)
    has_cargo_drones = any(spec.flies for spec in scenario.fleet.carriers)
    for key, noun, place, most in (
        ("open_hubs", "open hub", "", lambda now: len(scenario.hubs)),
        ("drone_pool", "drone", " in the pool", lambda now: now + _MOST_ADDED),
        ("drones", "drone", each, lambda now: MAX_DRONES_PER_CARRIER),
        ("vehicles", "vehicle", "", lambda now: now + room),
        ("cargo_drones", "cargo drone", "", lambda now: now + room * has_cargo_drones),
    ):
        setting = NUMBER_SETTINGS[key]
        now = setting.read(scenario) if setting.applies(scenario) else None
        if now is not None:
            steps = range(int(now) + 1, int(min(most(now), now + _MOST_ADDED)) + 1)
            yield _setting(key, steps, partial(_more, noun, place, now))


def _more(noun: str, place: str, now: float, value: float) -> str:
    added = int(value - now)
    return (f"one more {noun}" if added == 1 else counted(added, f"more {noun}")) + place


def _of_the_place(mapped: MappedProblem, node: int) -> Iterator[Lever]:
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
