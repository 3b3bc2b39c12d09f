import pytest

from droneroute.errors import InputError
from droneroute.scenario import CarrierSpec, Fleet, Shipment, Site, SiteKind
from droneroute.scenario.editing import (
    add_site,
    delete_site,
    move_site,
    new_scenario,
    replace_stops,
)
from droneroute.scenario.files import load_scenario
from tests.scenario.test_files import VERSION_1


def customer(site_id):
    return Site(id=site_id, lat=62.2, lon=25.7, shipments=[Shipment(id=site_id)])


def test_a_new_scenario_says_what_it_lacks_until_it_can_be_solved():
    scenario = new_scenario(-1.29, 36.82)
    with pytest.raises(InputError, match=r"no depot.*no customers"):
        scenario.require_complete()
    scenario = add_site(scenario, SiteKind.DEPOT, -1.29, 36.82)
    scenario = add_site(scenario, SiteKind.CUSTOMER, -1.28, 36.81)
    assert scenario.input_errors() == []
    assert "no vehicles" in scenario.changed(fleet=Fleet()).input_errors()[0]


def test_a_drone_on_a_map_needs_a_battery():
    scenario = load_scenario("last-mile")
    drones = [scenario.fleet.drones[0].changed(battery_wh=None)]
    assert (
        "no battery"
        in scenario.changed(fleet=scenario.fleet.changed(drones=drones)).input_errors()[0]
    )


def test_a_heavy_drone_cannot_fly_on_the_small_quadcopters_power():
    scenario = load_scenario("last-mile")
    drones = [scenario.fleet.drones[0].changed(mass_kg=25)]
    (gap,) = scenario.changed(fleet=scenario.fleet.changed(drones=drones)).input_errors()
    assert "weighs 25 kg, and its energy model holds only for a frame of 1.5 kg" in gap


def test_a_new_site_takes_an_id_that_no_site_or_shipment_has():
    scenario = load_scenario(VERSION_1)
    taken = customer("X").changed(shipments=[Shipment(id="C3")])
    scenario = scenario.changed(sites=[*scenario.sites, taken])
    assert add_site(scenario, SiteKind.CUSTOMER, 62, 25).sites[-1].id == "C4"


def test_moving_a_site_keeps_its_shipments_and_checks_the_place():
    scenario = load_scenario(VERSION_1)
    moved = move_site(scenario, "C1", 62.3, 25.8).site("C1")
    assert (moved.position, moved.shipments) == ((62.3, 25.8), scenario.site("C1").shipments)
    with pytest.raises(InputError, match="lat: 95 is too large"):
        move_site(scenario, "C1", 95, 25)


def test_vehicles_of_a_deleted_depot_move_to_the_next():
    scenario = delete_site(add_site(load_scenario(VERSION_1), SiteKind.DEPOT, 62, 25), "007")
    assert scenario.depot_of(scenario.fleet.carriers[0]).id == "D1"


def test_new_stops_replace_depots_and_hubs_only_if_they_have_any():
    scenario = load_scenario(VERSION_1)
    depot = Site(id="Yard", kind="depot", lat=62, lon=25)
    assert [s.id for s in replace_stops(scenario, [customer("A")]).sites] == ["007", "H1", "A"]
    replaced = replace_stops(scenario, [depot, customer("A")])
    assert [site.id for site in replaced.sites] == ["H1", "Yard", "A"]
    assert replaced.input_errors() == []


def test_a_list_for_another_town_leaves_the_old_towns_hubs_behind():
    depot = Site(id="Yard", kind="depot", lat=62.2, lon=25.7)
    assert replace_stops(load_scenario("last-mile"), [depot, customer("A")]).hubs == ()


def test_a_kept_depot_gives_up_its_id_to_a_new_customer():
    scenario = replace_stops(load_scenario(VERSION_1), [customer("007")])
    assert scenario.site("007").kind is SiteKind.CUSTOMER
    assert scenario.depot_of(scenario.fleet.carriers[0]).position == (62.24, 25.75)


def test_no_site_can_be_added_to_matrices():
    with pytest.raises(InputError, match="matrices"):
        add_site(load_scenario("mobile-hubs"), SiteKind.CUSTOMER, 60, 25)


def test_a_vehicle_cannot_take_the_name_of_anothers_drone():
    with pytest.raises(InputError, match="Rename it"):
        Fleet(carriers=[CarrierSpec(name="Van"), CarrierSpec(name="Van 1 drone")])
