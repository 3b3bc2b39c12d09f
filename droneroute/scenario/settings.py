"""The one table of what-if settings, for `--set`, the sliders and the sweeps."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from droneroute.errors import InputError
from droneroute.limits import MAX_CARRIERS, MAX_DRONES_PER_CARRIER, MAX_SPARE_BATTERIES, MAX_STOPS
from droneroute.scenario.editing import with_rules
from droneroute.scenario.fleet import ByPhaseEnergy, CarrierKind, CarrierSpec, VehicleSpec
from droneroute.scenario.fleet_size import with_carrier_count, with_drones_per_carrier
from droneroute.scenario.presets import PRESETS, preset_of
from droneroute.scenario.rules import Objective
from droneroute.scenario.scenario import Scenario
from droneroute.scenario.setting_types import ChoiceSetting, NumberSetting, Setting, Span

OBJECTIVE_LABELS = {
    Objective.MAKESPAN: "Finish time",
    Objective.TOTAL_WAIT: "Total waiting time",
    Objective.WEIGHTED_WAIT: "Waiting time, weighted by priority",
    Objective.LAST_DELIVERY: "Last delivery",
    Objective.RETURN_TIMES: "Sum of return times",
    Objective.COST: "Cost",
    Objective.ENERGY: "Energy",
}

_Vehicles = Callable[[Scenario], Sequence[VehicleSpec]]


def _drones(scenario: Scenario) -> Sequence[VehicleSpec]:
    return scenario.fleet.drones


def _ground(scenario: Scenario) -> Sequence[CarrierSpec]:
    return [spec for spec in scenario.fleet.carriers if not spec.flies]


def _cargo(scenario: Scenario) -> Sequence[CarrierSpec]:
    return [spec for spec in scenario.fleet.carriers if spec.flies]


def _evs(scenario: Scenario) -> Sequence[VehicleSpec]:
    return [spec for spec in scenario.fleet.carriers if spec.kind is CarrierKind.EV]


def _with_drones(scenario: Scenario) -> Sequence[VehicleSpec]:
    return [spec for spec in scenario.fleet.carriers if spec.drones]


def _always(scenario: Scenario) -> bool:
    return True


def _may_idle(scenario: Scenario) -> bool:
    return not scenario.rules.use_every_vehicle


def _needs_a_map(scenario: Scenario) -> str | None:
    return "this scenario's travel is given as matrices" if scenario.matrices else None


def _needs_packs(scenario: Scenario) -> str | None:
    if not scenario.rules.swap_batteries:
        return "under its rules, one charge lasts for all of a drone's flights"
    has_battery = any(spec.battery_wh for spec in _drones(scenario))
    return None if has_battery else "its small drones have no battery"


def _by_mass(vehicles: _Vehicles, per_kg: float, step: float) -> Callable[[Scenario], Span]:
    """A slider range that scales with the mass of the heaviest vehicle, to a round figure."""

    def span(scenario: Scenario) -> Span:
        high = per_kg * max((spec.mass_kg for spec in vehicles(scenario)), default=1.0)
        unit = 10.0 ** math.floor(math.log10(high))
        return Span(step, max(math.ceil(high / unit) * unit, 10 * step), step)

    return span


def _with_field(spec: VehicleSpec, field: str, value: float | None) -> VehicleSpec:
    changes: dict[str, Any] = {field: value}
    # Cruise power is known at one speed only. Scale it, or a higher speed would save energy.
    if field == "speed_mps" and value and isinstance(spec.energy, ByPhaseEnergy) and spec.speed_mps:
        changes["energy"] = spec.energy.changed(
            cruise_w=spec.energy.cruise_w * value / spec.speed_mps
        )
    return spec.changed(**changes)


def _vehicle_field(
    key: str,
    field: str,
    vehicles: _Vehicles,
    what: str,
    *,
    needs: Callable[[Scenario], str | None] = lambda scenario: None,
    may_clear: bool = False,
    **details: Any,
) -> NumberSetting:
    """A setting that gives one field the same value on each of some vehicles."""

    def read(scenario: Scenario) -> float | None:
        values = [getattr(spec, field) for spec in vehicles(scenario)]
        return max((value for value in values if value is not None), default=None)

    def change(scenario: Scenario, value: float | None) -> Scenario:
        new = {spec: _with_field(spec, field, value) for spec in vehicles(scenario)}
        fleet = scenario.fleet.changed(
            carriers=[new.get(spec, spec) for spec in scenario.fleet.carriers],
            drones=[new.get(spec, spec) for spec in scenario.fleet.drones],
        )
        return scenario.changed(fleet=fleet)

    def why_unavailable(scenario: Scenario) -> str | None:
        if not vehicles(scenario):
            return f"the fleet has no {what}"
        if field == "battery_wh" and any(spec.energy is None for spec in vehicles(scenario)):
            return f"its {what} have no energy model"
        return needs(scenario)

    if may_clear:
        details["clear"] = lambda scenario: change(scenario, None)
    return NumberSetting(
        key=key, read=read, change=change, why_unavailable=why_unavailable, **details
    )


def _with_wind(scenario: Scenario, **wind: float) -> Scenario:
    return scenario.changed(wind=scenario.wind.changed(**wind))


def _with_preset(scenario: Scenario, key: str) -> Scenario:
    preset = PRESETS[key]
    return scenario.changed(
        rules=preset.applied_to(scenario.rules), objective=preset.objective_from(scenario.objective)
    )


def _open_hubs(scenario: Scenario) -> int:
    limit = scenario.rules.max_open_hubs
    return len(scenario.hubs) if limit is None else limit


_ALL: tuple[Setting, ...] = (
    NumberSetting(
        key="drones",
        label="Drones per vehicle",
        whole=True,
        maximum=MAX_DRONES_PER_CARRIER,
        read=lambda s: max((len(spec.slots) for spec in s.fleet.carriers), default=0),
        change=lambda s, count: s.changed(fleet=with_drones_per_carrier(s.fleet, int(count))),
        usual_span=lambda s: Span(0, 6, 1),
        relaxes=_always,
    ),
    NumberSetting(
        key="vehicles",
        label="Trucks and EVs",
        whole=True,
        maximum=MAX_CARRIERS,
        read=lambda s: sum(spec.count for spec in _ground(s)),
        change=lambda s, n: s.changed(fleet=with_carrier_count(s.fleet, int(n), flying=False)),
        usual_span=lambda s: Span(1, max(5, len(s.customers) // 20), 1),
        relaxes=_may_idle,
    ),
    NumberSetting(
        key="cargo_drones",
        label="Cargo drones",
        whole=True,
        maximum=MAX_CARRIERS,
        read=lambda s: sum(spec.count for spec in _cargo(s)),
        change=lambda s, n: s.changed(fleet=with_carrier_count(s.fleet, int(n), flying=True)),
        usual_span=lambda s: Span(0, 4, 1),
        why_unavailable=lambda s: None if _cargo(s) else _needs_a_map(s),
        relaxes=_may_idle,
    ),
    _vehicle_field(
        "battery_wh", "battery_wh", _drones, "small drones",
        label="Drone battery", unit="Wh", usual_span=_by_mass(_drones, 150, 5.0), relaxes=_always,
    ),
    _vehicle_field(
        "ev_battery_wh", "battery_wh", _evs, "EVs",
        label="EV battery", unit="Wh", usual_span=_by_mass(_evs, 18, 100.0), relaxes=_always,
    ),
    _vehicle_field(
        "drone_speed_mps", "speed_mps", _drones, "small drones", needs=_needs_a_map,
        label="Drone speed", unit="m/s", usual_span=lambda s: Span(3.0, 35.0, 0.1),
    ),
    _vehicle_field(
        "payload_kg", "capacity_kg", _drones, "small drones",
        label="Drone payload", unit="kg", usual_span=_by_mass(_drones, 3, 0.1), relaxes=_always,
    ),
    _vehicle_field(
        "service_s", "service_s", _ground, "trucks or EVs",
        label="Truck's time at a customer", unit="s",
        usual_span=lambda s: Span(0.0, 600.0, 10.0),
    ),
    _vehicle_field(
        "drone_service_s", "service_s", _drones, "small drones",
        label="Drone's time at a customer", unit="s",
        usual_span=lambda s: Span(0.0, 300.0, 10.0),
    ),
    _vehicle_field(
        "drone_pool", "pool", _drones, "small drones",
        label="Drones of each type, in all", whole=True, usual_span=lambda s: Span(0, 12, 1),
        relaxes=_always,
    ),
    _vehicle_field(
        "max_airborne", "max_airborne", _with_drones, "vehicles that carry drones", may_clear=True,
        label="Drones in the air, per vehicle", whole=True, maximum=MAX_DRONES_PER_CARRIER,
        usual_span=lambda s: Span(1, 6, 1), relaxes=_always,
    ),
    _vehicle_field(
        "spare_batteries", "spare_batteries", _drones, "small drones", needs=_needs_packs,
        may_clear=True, label="Spare batteries per drone", whole=True,
        maximum=MAX_SPARE_BATTERIES, usual_span=lambda s: Span(0, 8, 1), relaxes=_always,
    ),
    NumberSetting(
        key="open_hubs",
        label="Hubs that may open",
        whole=True,
        maximum=MAX_STOPS,
        read=_open_hubs,
        change=lambda s, count: with_rules(s, max_open_hubs=count),
        clear=lambda s: with_rules(s, max_open_hubs=None),
        usual_span=lambda s: Span(0, len(s.hubs), 1),
        why_unavailable=lambda s: None if s.hubs else "the scenario has no hubs",
        relaxes=_always,
    ),
    NumberSetting(
        key="wind_mps",
        label="Wind",
        unit="m/s",
        read=lambda s: s.wind.speed_mps,
        change=lambda s, speed: _with_wind(s, speed_mps=speed),
        usual_span=lambda s: Span(0.0, 15.0, 0.5),
        why_unavailable=_needs_a_map,
    ),
    NumberSetting(
        key="wind_from_deg",
        label="Wind from",
        unit="°",
        maximum=360,
        read=lambda s: s.wind.from_deg,
        change=lambda s, degrees: _with_wind(s, from_deg=degrees),
        usual_span=lambda s: Span(0.0, 360.0, 5.0),
        why_unavailable=_needs_a_map,
    ),
    NumberSetting(
        key="traffic_factor",
        label="Driving time, against empty roads",
        unit="×",
        read=lambda s: s.roads.traffic_factor,
        change=lambda s, factor: s.changed(roads=s.roads.changed(traffic_factor=factor)),
        usual_span=lambda s: Span(1.0, 4.0, 0.1),
        why_unavailable=_needs_a_map,
    ),
    NumberSetting(
        key="deadline_min",
        label="Everyone back within",
        unit="min",
        read=lambda s: s.rules.deadline_s and s.rules.deadline_s / 60,
        change=lambda s, minutes: with_rules(s, deadline_s=60 * minutes),
        clear=lambda s: with_rules(s, deadline_s=None),
        usual_span=lambda s: Span(5.0, 480.0, 5.0),
        relaxes=_always,
    ),
    ChoiceSetting(
        key="objective",
        label="Objective",
        choices={objective.value: label for objective, label in OBJECTIVE_LABELS.items()},
        read=lambda s: s.objective.value,
        change=lambda s, objective: s.changed(objective=objective),
    ),
    ChoiceSetting(
        key="preset",
        label="Way of working",
        choices={key: preset.label for key, preset in PRESETS.items()},
        read=lambda s: preset.key if (preset := preset_of(s.rules, s.objective)) else None,
        change=_with_preset,
    ),
)  # fmt: skip

SETTINGS: Mapping[str, Setting] = {setting.key: setting for setting in _ALL}
NUMBER_SETTINGS = {each.key: each for each in _ALL if isinstance(each, NumberSetting)}


def get_setting(key: str) -> Setting:
    setting = SETTINGS.get(key.strip().lower().replace("-", "_"))
    if setting is None:
        raise InputError(f"There is no setting {key!r}. Choose from: {', '.join(SETTINGS)}.")
    return setting


def apply_settings(scenario: Scenario, values: Iterable[tuple[str, float | str]]) -> Scenario:
    """The preset and the fleet size are applied first, so the order of `values` is irrelevant."""
    chosen = [(get_setting(key), value) for key, value in values]
    order = ["preset", "vehicles", *SETTINGS]
    for setting, value in sorted(chosen, key=lambda pair: order.index(pair[0].key)):
        scenario = setting.apply(scenario, value)
    return scenario
