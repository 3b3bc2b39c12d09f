"""The built-in scenarios show what their descriptions promise."""

from functools import cache

import pytest

from droneroute.analysis.pipeline import solve
from droneroute.geo.builder.build import build_problem
from droneroute.scenario.files import builtin_names, load_scenario
from droneroute.scenario.settings import NUMBER_SETTINGS, apply_settings
from droneroute.solvers.protocol import Search

MAIN = ["last-mile", "disaster-relief", "pharmacy", "chania"]


def planned(scenario, **options):
    return solve(scenario, search=Search(iterations=6000, threads=1), compare=False, **options)


@cache
def default_plan(name):
    return planned(load_scenario(name))


def flown(result):
    return sum(service.slot is not None for service in result.report.services.values())


@pytest.mark.parametrize("name", builtin_names())
def test_the_default_fleet_serves_everyone_and_its_drones_work(name):
    result = default_plan(name)
    assert result.scenario.description
    assert result.scenario.credit
    assert result.unserved == ()
    assert flown(result) >= (6 if name in MAIN else 1)


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("last-mile", "drones", 1),
        ("last-mile", "drones", 4),
        ("last-mile", "vehicles", 2),
        ("last-mile", "battery_wh", 20),
        ("disaster-relief", "drones", 0),
        ("disaster-relief", "vehicles", 1),
        ("disaster-relief", "vehicles", 3),
        ("disaster-relief", "battery_wh", 15),
        ("chania", "drones", 1),
        ("chania", "drones", 4),
        ("chania", "vehicles", 1),
        ("chania", "battery_wh", 150),
        ("chania", "battery_wh", 500),
        ("chania", "ev_battery_wh", 100),
    ],
)
def test_each_slider_visibly_changes_the_plan_within_its_range(name, key, value):
    before, setting = default_plan(name), NUMBER_SETTINGS[key]
    low, high, _ = setting.span(before.scenario)
    assert low <= value <= high
    after = planned(apply_settings(before.scenario, [(key, value)]), start=before)
    if value > setting.read(before.scenario):
        assert after.value < 0.97 * before.value
    else:
        assert after.unserved or after.value > 1.03 * before.value


def test_helsinki_has_every_site_on_land_by_a_street_and_flights_go_round_its_zone():
    mapped = default_plan("last-mile").mapped
    assert mapped.notices == ()
    assert max(place.road_gap_m for place in mapped.places) < 60
    assert any(len(mapped.drone_path(0, node)) > 2 for node in mapped.problem.customers)


def test_the_pharmacys_drivers_rest_and_its_drones_save_a_fifth_of_the_afternoon():
    result = default_plan("pharmacy")
    tasks = [task for r in result.report.plan.routes for stop in r.stops for task in stop.tasks]
    assert [task.kind for task in tasks].count("break") == 2
    assert result.mapped.notices == ()
    grounded = planned(apply_settings(result.scenario, [("drones", 0)]))
    assert result.value < 0.8 * grounded.value


def test_the_flood_leaves_nine_sites_to_both_kinds_of_drone():
    result = default_plan("disaster-relief")
    cut_off = [node for node, place in enumerate(result.mapped.places) if place.cut_off_by]
    servers = [result.report.services[node] for node in cut_off]
    assert len(cut_off) == 9
    assert {server.slot is None for server in servers} == {True, False}


@pytest.mark.parametrize(
    ("name", "customer", "lat"), [("turin", "C2", 44.9967), ("rome", "C3", 42.0029)]
)
def test_the_papers_misprinted_latitudes_are_corrected_and_said_to_be(name, customer, lat):
    scenario = load_scenario(name)
    assert scenario.site(customer).lat == lat
    assert str(lat) in scenario.credit


@pytest.mark.shared_data
@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("chania", "chania.osm"),
        ("chania-2", "chania.osm"),
        ("chania-3", "chania.osm"),
        ("sao-paulo", "spo_osm.pbf"),
        ("lafayette", "west_lafayette_in.graphml"),
    ],
)
def test_our_own_sites_lie_by_real_streets(shared, name, file):
    mapped = build_problem(load_scenario(name), roads=shared / "roads" / file)
    assert (mapped.roads, mapped.notices) == ("osm", ())
    assert max(place.road_gap_m for place in mapped.places) < 50


@pytest.mark.shared_data
@pytest.mark.parametrize("name", ["chania", "chania-2", "chania-3"])
def test_chania_on_its_streets_takes_energy_like_the_papers(shared, name):
    # Kyriakakis et al. (2022), Table 9, has 1,841 to 2,292 Wh on other sites in the same town.
    result = planned(load_scenario(name), roads=shared / "roads" / "chania.osm")
    assert flown(result) == 25
    assert 1000 < result.value < 3500
