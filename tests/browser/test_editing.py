"""The Map page, in a real browser."""

import json
import re

import pytest
import shapely
from playwright.sync_api import expect

from droneroute.io.stops import read_stops
from droneroute.scenario import Access
from droneroute.scenario.editing import SUGGESTED_CENTRE, new_scenario
from droneroute.scenario.files import load_builtin
from tests.geo.towns import at, box, depot, site
from tests.support.sample_day import MARKUP
from tests.ui.scenarios import village

pytestmark = pytest.mark.browser

_FEW_PIXELS_DEG = 1e-4


def test_a_new_scenario_is_built_by_clicking_and_dragging(server, planner):
    page = planner.page
    page.goto(server.link(village(), "fleet"))
    planner.press("New")
    page.get_by_role("dialog").get_by_label("Name").fill("Nairobi")
    planner.types("Where (latitude, longitude)", "-1.2864, 36.8172")
    planner.sees("There is no depot.")
    planner.sees("There are no customers.")

    def saved():
        return server.store.open(planner.work_id).scenario

    places = [(-1.2864, 36.8172), (-1.2850, 36.8200), (-1.2890, 36.8150), (-1.2900, 36.8190)]
    # A quick second click must not be lost.
    for tool, clicked in (("Depot", places[:1]), ("Hub", places[1:2]), ("Customer", places[2:])):
        planner.takes_tool(tool)
        planner.clicks_map(*clicked)
    planner.sees("1 depot, 1 hub, 2 customers")
    expect(planner.map.locator("[data-site]")).to_have_count(4)
    expect(planner.map.locator(".dr-pending")).to_have_count(0)
    for placed, clicked in zip(saved().sites, places, strict=True):
        assert placed.position == pytest.approx(clicked, abs=_FEW_PIXELS_DEG)

    planner.takes_tool("Select")
    target = (-1.2840, 36.8140)
    planner.drags(places[2], target)
    planner.waits_until(
        lambda: saved().site("C1").position == pytest.approx(target, abs=_FEW_PIXELS_DEG)
    )

    planner.map.locator("[data-site=C1]").click()
    planner.sees("Customer C1")
    planner.types("Name", MARKUP)
    planner.waits_until(lambda: saved().site("C1").name == MARKUP)
    planner.types("Weight (kg)", "-3")
    expect(page.locator(".note-error").first).to_contain_text("weight_kg")
    expect(page.get_by_label("Weight (kg)", exact=True).first).to_have_value("1")

    planner.takes_tool("Delete")
    planner.map.locator("[data-site=H1]").click()
    planner.sees("1 depot, 0 hubs")
    planner.press("Undo")
    expect(planner.map.locator(".dr-hub")).to_have_count(1)

    planner.press("See the plan")
    planner.waits_for_plan()
    expect(planner.card("Delivered")).to_contain_text("2 of 2")


def test_a_flight_bends_round_a_zone_that_is_drawn(server, planner):
    sites = [depot(), site("Far", 900, 0, {"access": Access.DRONE_ONLY})]
    planner.page.goto(server.link(village().changed(sites=sites), "map"))
    expect(planner.map.locator(".dr-site")).to_have_count(2)
    corners = [at(*corner) for corner in box(350, -120, 550, 120)]
    planner.takes_tool("No-fly zone")
    planner.clicks_map(*corners)
    expect(planner.map.locator(".dr-zone.dr-no-fly")).to_have_count(1)

    planner.press("See the plan")
    planner.waits_for_plan()
    legs = planner.map.locator("body").evaluate(
        "() => map.droneRoute.scene.vehicles.filter(vehicle => vehicle.flies)"
        ".flatMap(vehicle => vehicle.steps.map(step => step.path)).filter(path => path.length > 1)"
    )
    zone = shapely.Polygon(corners)
    assert len(legs) == 2
    for leg in legs:
        assert shapely.LineString([leg[0], leg[-1]]).intersects(zone)
        assert not shapely.LineString(leg).intersects(zone)


def test_stops_are_imported_with_a_correction_and_exported_again(server, planner):
    page = planner.page
    page.goto(server.link(load_builtin("last-mile"), "map"))
    page.get_by_text("Semicolons and decimal commas").first.click()
    planner.press("Import stops")
    table = (
        "Name;Breite;Länge;Zahl\nLager;60,1683;24,9367;\nBäcker;60,1702;24,9385;2,5\n"
        "Falsch;160,1;24,9;1\nIm Meer;60,1780;24,9430;3\n"
    )
    planner.uploads("Kunden.csv", table.encode("cp1252"))
    planner.sees("Read 1 depot, 2 customers.")
    planner.sees("1 row cannot be used.")
    planner.sees("each counts as 1 kg")
    planner.chooses("Zahl", re.compile("^weight$"))
    expect(page.get_by_text("each counts as 1 kg")).to_have_count(0)
    planner.press("Use these stops")
    planner.sees("1 depot, 3 hubs, 2 customers")

    saved = server.store.open(planner.work_id).scenario
    assert [(each.name, each.weight_kg) for each in saved.customers] == [
        ("Bäcker", 2.5),
        ("Im Meer", 3),
    ]
    exported = planner.downloads("Export the stops")
    assert b"2,5" in exported
    assert read_stops(exported, "again.csv").sites == saved.sites

    planner.press("See the plan")
    planner.sees(re.compile("Im Meer.* in the water"))


def test_the_suggested_place_of_a_new_scenario_is_not_held_against_its_stops(server, planner):
    # Swapped, these points in the Gulf of Oman would lie beside the suggested place.
    planner.page.goto(server.link(new_scenario(*SUGGESTED_CENTRE), "map"))
    planner.press("Import stops")
    planner.uploads("boats.csv", b"name,kind,lat,lon\nShip,depot,24.9,60.2\nA,customer,24.91,60.2")
    planner.press("Use these stops")
    planner.sees("1 depot, 0 hubs, 1 customer")
    assert server.store.open(planner.work_id).scenario.depots[0].position == (24.9, 60.2)


def test_cells_are_edited_one_after_another_and_zones_are_imported(server, planner):
    page = planner.page
    page.goto(server.link(village(), "map"))
    grid = page.get_by_test_id("stDataFrame")
    expect(planner.map.locator(".dr-site").first).to_be_visible()
    grid.scroll_into_view_if_needed()

    def names():
        return [each.name for each in server.store.open(planner.work_id).scenario.sites]

    # A data editor that is fed its own output loses every second edit.
    for row, name in enumerate(["One", "Two", "Three"]):
        planner.waits_for_idle()
        grid.dblclick(position={"x": 130, "y": 33 * (row + 1) + 16})
        cell = page.locator("#portal textarea")
        cell.fill(name)
        cell.press("Enter")
        planner.waits_until(lambda row=row, name=name: names()[row] == name)
    assert names()[:3] == ["One", "Two", "Three"]

    ring = [at(*corner)[::-1] for corner in box(100, 100, 300, 300)]
    planner.press("Import zones")
    planner.uploads("zone.geojson", json.dumps({"type": "Polygon", "coordinates": [ring]}).encode())
    planner.press("Add 1 zone")
    expect(planner.map.locator(".dr-zone")).to_have_count(1)


def test_a_new_skill_is_typed_and_outlasts_an_edit_in_the_table(server, planner):
    page = planner.page
    page.goto(server.link(village(), "map"))

    def saved():
        return server.store.open(planner.work_id).scenario.site("A")

    planner.map.locator("[data-site=A]").click()
    page.get_by_text("More", exact=True).click()
    page.get_by_role("combobox", name="Needs").fill("cold")
    page.get_by_role("option", name="cold").click()
    planner.sees("Needs cold")
    page.keyboard.press("Escape")

    grid = page.get_by_test_id("stDataFrame")
    planner.waits_for_idle()
    grid.hover()
    grid.dblclick(position={"x": 130, "y": 33 * 2 + 16})
    page.locator("#portal textarea").fill("Chemist")
    page.locator("#portal textarea").press("Enter")
    planner.waits_until(lambda: saved().name == "Chemist")
    assert saved().shipments[0].needs == ("cold",)
