"""The fields of file version 2: what is refused, and what edits keep right."""

import json
from pathlib import Path

import pytest

from droneroute.errors import InputError
from droneroute.scenario import Rules, Scenario, Shipment, Site
from droneroute.scenario.editing import delete_site, replace_site, replace_stops
from droneroute.scenario.files import load_scenario, read_scenario, scenario_json
from droneroute.scenario.presets import PRESETS
from droneroute.scenario.settings import apply_settings

VERSION_2 = Path(__file__).parent / "fixtures" / "version-2.json"
DAY = load_scenario(VERSION_2)
SAMPLES, GLOVES = (("sites", 1, "shipments", index) for index in (0, 1))
VAN = "fleet", "carriers", 0


def solvable(path, value):
    document = holder = json.loads(VERSION_2.read_bytes())
    for step in path[:-1]:
        holder = holder[step]
    holder[path[-1]] = value
    read_scenario(json.dumps(document)).require_complete()


def test_every_field_is_written_and_read_again():
    assert DAY.input_errors() == []
    assert json.loads(scenario_json(DAY))["version"] == 2
    assert read_scenario(scenario_json(DAY)) == DAY


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ((*GLOVES, "closes_at"), "12:00", "Put every window in windows"),
        ((*GLOVES, "windows"), [{}], "the window is empty"),
        ((*GLOVES, "windows"), [{"opens_at": "09:00"}] * 11, "Keep at most 10"),
        ((*SAMPLES, "needs"), "cold", "'cold' is not a list"),
        ((*SAMPLES, "needs"), list("abcdefghijklmnopqrstu"), "Keep at most 20"),
        ((*SAMPLES, "volume_m3"), -1, "-1 is too small"),
        ((*SAMPLES, "kind"), "pickup", "so it has no from_site"),
        ((*SAMPLES, "from_site"), "Lab", "comes from the site that it goes to"),
        ((*SAMPLES, "from_site"), "Park", "'Park', which is a hub"),
        ((*SAMPLES, "from_site"), "Moon", "'Moon', which is no site's id"),
        (("sites", 0, "opens_at"), "09:00", "only depots and hubs have opening hours"),
        (("sites", 1, "shipments"), [], "No customer has a shipment"),
        ((*VAN, "end_depot"), "Park", "Van ends at 'Park', which is no depot"),
        ((*VAN, "reload_depots"), ["Lab"], "Van reloads at 'Lab', which is no depot"),
        ((*VAN, "reload_depots"), ["North"] * 2, "'North' is used 2 times"),
        ((*VAN, "reload_depots"), list("abcdefghijklmnopqrstu"), "Keep at most 20"),
        ((*VAN, "returns"), False, "Remove the end_depot, or let it return"),
        ((*VAN, "available_until"), "08:00", "its shift ends as it starts"),
        ((*VAN, "max_duty_s"), 1800, "a break takes all of max_duty_s"),
        ((*VAN, "max_airborne"), 0, "Give 1 or more"),
        ((*VAN, "breaks", 0, "duration_s"), 6 * 3600, "at 11:30-13:00 before its shift ends"),
        ((*VAN, "breaks", 1, "duration_s"), 5 * 3600, "cannot take both its break"),
        (("fleet", "drones", 0, "spare_batteries"), 51, "Give at most 50"),
        (("fleet", "drones", 0, "charge_s"), 0, "Give more than 0"),
        (("roads", "traffic_by_hour"), [1] * 23, "give 24 factors"),
        (("roads", "traffic_by_hour", 3), 0, "Give 0.1 or more"),
    ],
)
def test_a_bad_value_is_refused_with_its_cause(path, value, words):
    with pytest.raises(InputError) as error:
        solvable(path, value)
    assert words in str(error.value)


def origins(scenario):
    return [shipment.from_site for shipment in scenario.shipments]


def test_a_deleted_depot_is_named_nowhere():
    left = delete_site(DAY, "South")
    van, bike = left.fleet.carriers
    assert (van.end_depot, van.reload_depots, bike.reload_depots) == (None, ("North",), ())
    assert origins(left) == ["Surgery", None]


def test_a_customer_that_gives_goods_cannot_be_deleted():
    with pytest.raises(InputError, match="'samples' is collected at Surgery"):
        delete_site(DAY, "Surgery")


def test_references_follow_a_new_id():
    renamed = replace_site(DAY, "South", DAY.site("South").changed(id="S"))
    van = renamed.fleet.carriers[0]
    assert (van.end_depot, van.reload_depots) == ("S", ("North", "S"))
    assert origins(renamed) == ["Surgery", "S"]


def test_new_stops_may_name_a_depot_that_stays_and_take_anothers_id():
    order = Shipment(id="x", from_site="North")
    changed = replace_stops(DAY, [Site(id="South", lat=48, lon=3, shipments=[order])])
    assert changed.fleet.carriers[0].end_depot == "South-2"
    assert (origins(changed), changed.input_errors()) == (["North"], [])


@pytest.mark.parametrize("key", PRESETS)
@pytest.mark.parametrize("version", [1, 2])
def test_rules_that_spell_out_a_preset_are_that_preset(key, version):
    rules = PRESETS[key].rules.model_dump(mode="json", exclude={"split_shipments"})
    rules["deadline_s"] = 600
    document = {"format": "droneroute-scenario", "version": version, "rules": rules}
    for scenario in (read_scenario(json.dumps(document)), Scenario(rules=Rules(**rules))):
        assert scenario.rules.split_shipments == (key == "best-mix")
    assert Scenario(rules=Rules(**rules, split_shipments=True)).rules.split_shipments


def test_the_limits_on_crews_and_batteries_can_be_set_and_lifted():
    def limits(*values):
        keys = "max_airborne", "spare_batteries"
        fleet = apply_settings(DAY, zip(keys, values, strict=True)).fleet
        return [each.max_airborne for each in fleet.carriers], fleet.drones[0].spare_batteries

    assert limits(2, 0) == ([2, None], 0)
    assert limits("none", "none") == ([None, None], None)
