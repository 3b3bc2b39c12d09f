import pytest

from droneroute.errors import InputError
from droneroute.scenario import ByPhaseEnergy, DroneSlots, Objective
from droneroute.scenario.files import load_scenario
from droneroute.scenario.presets import PRESETS
from droneroute.scenario.settings import NUMBER_SETTINGS, SETTINGS, apply_settings
from tests.scenario.test_files import VERSION_1


def changed(name, **values):
    return apply_settings(load_scenario(name), values.items())


@pytest.mark.parametrize("key", NUMBER_SETTINGS)
def test_each_end_of_a_slider_can_be_set_and_leaves_its_range_alone(key):
    scenario, setting = load_scenario("chania"), NUMBER_SETTINGS[key]
    scenario = scenario.changed(rules=scenario.rules.changed(swap_batteries=True))
    span = setting.span(scenario)
    assert span.low < span.high
    for value in (span.low, span.high):
        moved = setting.apply(scenario, str(value))
        assert setting.read(moved) == pytest.approx(value)
        assert setting.span(moved) == span


def test_a_larger_fleet_holds_the_smaller_ones_vehicles():
    # Warm starts match vehicles by name, and more must never look worse.
    names = [set(changed("disaster-relief", vehicles=n).fleet.vehicles) for n in range(6)]
    assert all(names[n] < names[n + 1] for n in range(5))
    assert names[1] == {"Hybrid truck 1", "Cargo drone 1"}


@pytest.mark.parametrize("key", ["drones", "vehicles", "cargo_drones"])
def test_going_down_to_none_and_back_restores_the_fleet(key):
    scenario, setting = load_scenario("disaster-relief"), SETTINGS[key]
    assert setting.apply(setting.apply(scenario, 0), setting.read(scenario)) == scenario


def test_drones_go_only_on_the_vehicles_that_have_room_for_them():
    fleet = changed("disaster-relief", drones=4).fleet
    assert [len(spec.slots) for spec in fleet.carriers] == [4, 0, 0]


def test_each_slot_keeps_its_drone_in_a_mixed_load():
    slots = [changed(VERSION_1, drones=n).fleet.carriers[0].slots for n in (1, 4)]
    assert slots == [("Quad",), ("Quad", "Quad", "Lifter", "Lifter")]


def test_a_fleet_without_drones_is_lent_some_before_their_battery_is_set():
    scenario = load_scenario("last-mile")
    van = scenario.fleet.carriers[0].changed(drones=[])
    bare = scenario.changed(fleet=scenario.fleet.changed(carriers=[van], drones=[]))
    fleet = apply_settings(bare, [("battery_wh", "120"), ("drones", "3")]).fleet
    assert fleet.carriers[0].drones == (DroneSlots(drone="Small quadcopter", count=3),)
    assert fleet.drones[0].battery_wh == 120


def test_the_drone_battery_is_not_the_cargo_drones_or_the_evs():
    assert changed("disaster-relief", battery_wh=50).fleet.carriers[2].battery_wh == 3968.8
    assert changed("chania", battery_wh=50).fleet.carriers[0].battery_wh == 37_300


def test_a_faster_drone_keeps_its_energy_a_kilometre():
    energy = changed(VERSION_1, drone_speed_mps=18).fleet.drone("Lifter").energy
    assert energy == ByPhaseEnergy(climb_w=1400, cruise_w=1500, descent_w=900, hover_w=1100)


def test_a_preset_brings_its_objective_unless_one_is_given():
    assert changed("last-mile", preset="Shortest wait").objective is Objective.TOTAL_WAIT
    assert changed("chania", preset="best-mix").objective is Objective.ENERGY
    assert changed("last-mile", objective="cost", preset="ev-motherships").objective == "cost"


@pytest.mark.parametrize("key", PRESETS)
def test_a_preset_is_recognised_and_keeps_the_days_limits(key):
    scenario = changed(VERSION_1, preset=key)
    assert SETTINGS["preset"].read(scenario) == key
    assert (scenario.rules.deadline_s, scenario.rules.max_open_hubs) == (14_400, 1)


def test_another_vehicle_is_no_relaxation_where_all_must_be_used():
    assert SETTINGS["vehicles"].relaxes(load_scenario("last-mile"))
    assert not SETTINGS["vehicles"].relaxes(load_scenario("lafayette"))


def test_a_limit_can_be_lifted():
    assert changed(VERSION_1, deadline_min="none").rules.deadline_s is None


@pytest.mark.parametrize(
    ("name", "key", "value", "words"),
    [
        ("last-mile", "drone", "2", "Choose from: drones, vehicles"),
        ("last-mile", "drones", "2.5", "a whole number"),
        ("last-mile", "drones", None, "a whole number"),
        ("last-mile", "drones", "-1", "from 0 to 60"),
        ("last-mile", "vehicles", "1e12", "from 0 to 500"),
        ("last-mile", "battery_wh", "nan", "in Wh"),
        ("last-mile", "battery_wh", "1,5", "Give a number"),
        ("last-mile", "battery_wh", "0", "more than 0"),
        ("last-mile", "ev_battery_wh", "900", "no EVs"),
        ("last-mile", "objective", "fast", "makespan"),
        ("mobile-hubs", "wind_mps", "5", "matrices"),
        ("mobile-hubs", "battery_wh", "50", "no energy model"),
    ],
)
def test_a_bad_setting_is_refused_with_its_fix(name, key, value, words):
    with pytest.raises(InputError, match=words):
        changed(name, **{key: value})
