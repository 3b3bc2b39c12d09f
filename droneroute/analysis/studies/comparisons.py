"""The same customers under each way of working, and with each mix of vehicles."""

import math
from typing import NamedTuple

from droneroute.analysis.baseline import ground_is_free, trucks_alone_rules
from droneroute.analysis.studies.study import Case, Point
from droneroute.errors import InputError
from droneroute.model.tolerance import exceeds
from droneroute.scenario import CarrierKind, DroneSlots, Fleet, Objective, Scenario
from droneroute.scenario.catalogue import default_carrier, default_drone
from droneroute.scenario.fleet_size import with_carrier_count, with_drones_per_carrier
from droneroute.scenario.presets import PRESETS, Preset, preset_of

TRUCKS_ALONE = "Trucks alone"

_BEST_MIX = PRESETS["best-mix"]
_FREE_GROUND = "driving takes no time in this scenario's matrices"


class CaseSet(NamedTuple):
    cases: tuple[Case, ...]
    notes: tuple[str, ...] = ()
    """What was left out or borrowed, and why."""


def ways_of_working(scenario: Scenario) -> CaseSet:
    """Trucks alone, each paper's preset, and Best mix, which starts from all their plans."""
    scenario.require_complete()
    cases: list[Case] = []
    left_out: dict[str, list[str]] = {}
    if ground_is_free(scenario):
        left_out[_FREE_GROUND] = [TRUCKS_ALONE]
    elif not any(spec.count and not spec.flies for spec in scenario.fleet.carriers):
        left_out["the fleet has no trucks or EVs"] = [TRUCKS_ALONE]
    else:
        cases.append(Case(TRUCKS_ALONE, _trucks_alone(scenario)))
    trucks = tuple(range(len(cases)))
    for preset in PRESETS.values():
        if cause := _why_unsuitable(preset, scenario):
            left_out.setdefault(cause, []).append(preset.label)
        elif preset is _BEST_MIX:
            others = tuple(range(len(cases)))
            cases.append(Case(preset.label, _with_preset(preset, scenario), others, others))
        else:
            follows = trucks if preset.rules.carriers_serve else ()
            cases.append(Case(preset.label, _with_preset(preset, scenario), follows))
    if not cases:
        raise InputError(f"No way of working can be compared: {', and '.join(left_out)}.")
    notes = (f"Left out, as {cause}: {', '.join(names)}." for cause, names in left_out.items())
    return CaseSet(tuple(cases), tuple(notes))


def fleet_mixes(scenario: Scenario) -> CaseSet:
    """The four fleets of Kitjacharoenchai and Sittivijan (2023), Figure 4, then the scenario's."""
    scenario.require_complete()
    if ground_is_free(scenario) or not scenario.rules.carriers_serve:
        cause = _FREE_GROUND if ground_is_free(scenario) else "this way of working forbids it"
        raise InputError(
            f"Fleet mixes compare trucks that deliver to the door, and {cause}. "
            "Sweep the vehicles and drones instead."
        )
    fleets, notes = _mixes(scenario)
    cases: list[Case] = []
    for label, fleet in fleets.items():
        before = (len(cases) - 1,) if cases else ()
        # An extra vehicle does not relax the problem if every vehicle must be used.
        relaxes = () if scenario.rules.use_every_vehicle and fleet.carriers[1:] else before
        cases.append(Case(label, scenario.changed(fleet=fleet), before, relaxes))
    if all(_signature(case.scenario.fleet) != _signature(scenario.fleet) for case in cases):
        cases.append(Case("Your fleet", scenario, tuple(range(len(cases)))))
    return CaseSet(tuple(cases), notes)


def saving(point: Point, reference: Point, goal: Objective) -> float | None:
    """As a share of the reference's figure. None unless both serve the same parcels.

    Nor does a plan save anything by being later, unless the goal is the cost, which counts that.
    """
    mine, theirs = point.score_for(goal), reference.score_for(goal)
    serves_the_same = point.unserved == reference.unserved and math.isclose(
        mine.unserved_priority, theirs.unserved_priority
    )
    gains_by_lateness = mine.value < theirs.value and exceeds(mine.late_cost, theirs.late_cost)
    if not serves_the_same or gains_by_lateness or not theirs.value:
        return None
    return 1 - mine.value / theirs.value


def _trucks_alone(scenario: Scenario) -> Scenario:
    fleet = with_drones_per_carrier(with_carrier_count(scenario.fleet, 0, flying=True), 0)
    return scenario.changed(fleet=fleet, rules=trucks_alone_rules(scenario.rules))


def _why_unsuitable(preset: Preset, scenario: Scenario) -> str | None:
    if preset.rules.carriers_serve:
        return _FREE_GROUND if ground_is_free(scenario) else None
    return None if scenario.hubs else "the scenario has no hubs"


def _with_preset(preset: Preset, scenario: Scenario) -> Scenario:
    """Keeps the scenario's objective, unless only the objective tells two presets apart."""
    rules = preset.applied_to(scenario.rules)
    is_distinct = preset_of(rules, scenario.objective) is preset
    objective = scenario.objective if is_distinct else preset.objectives[0]
    return scenario.changed(rules=rules, objective=objective)


def _signature(fleet: Fleet) -> list[str]:
    """Equal for fleets that differ only in their names."""
    wording = {"name", "count", "drones", "source", "assumed"}
    return sorted(
        f"{spec.model_dump(exclude=wording)} {spec.slots}" for spec in fleet.vehicles.values()
    )


def _mixes(scenario: Scenario) -> tuple[dict[str, Fleet], tuple[str, ...]]:
    """The fleets by label, and notes. Vehicles are the scenario's own, or else the catalogue's."""
    own = scenario.fleet
    specs = sorted(own.carriers, key=lambda spec: not spec.count)
    ground = [spec for spec in specs if not spec.flies] or [default_carrier(CarrierKind.TRUCK)]
    flying = [spec for spec in specs if spec.flies][:1]
    if not flying and scenario.matrices is None:
        flying = [default_carrier(CarrierKind.CARGO_DRONE)]
    drones = own.drones or (default_drone(),)
    base = max(ground, key=lambda spec: bool(spec.slots))
    slots = base.drones if base.slots else (DroneSlots(drone=drones[0].name),)
    hybrid = base.changed(count=1, drones=slots)
    other = next((spec for spec in ground if spec is not base and not spec.slots), None)
    plain = (other or base.changed(name=f"Plain {base.name}"[:100])).changed(count=1, drones=())
    mixes = {
        # It keeps the hybrid's name, so that its plan carries over.
        "One truck": [hybrid.changed(drones=())],
        "One truck with drones": [hybrid],
        "A truck with drones and a plain truck": [hybrid, plain],
    }
    notes, owned = [], (*own.carriers, *own.drones)
    if borrowed := [spec.name for spec in (base, drones[0], *flying) if spec not in owned]:
        notes.append(f"From the catalogue, as the fleet has none: {', '.join(borrowed)}.")
    if flying:
        mixes["Both trucks and a cargo drone"] = [hybrid, plain, flying[0].changed(count=1)]
    else:
        notes.append("There is no mix with a cargo drone, as the fleet has none.")
    fleets = {label: Fleet(carriers=each, drones=drones) for label, each in mixes.items()}
    return fleets, tuple(notes)
