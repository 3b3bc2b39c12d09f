import pytest

from droneroute.errors import InputError
from droneroute.scenario import Shipment, Site, SiteKind
from droneroute.ui.editing.stop_rows import edited_sites, rows_of, table_matches
from tests.geo.towns import depot, site
from tests.support.sample_day import sample_scenario
from tests.ui.scenarios import clinic_day, village

# Row 0 is the depot, rows 1 and 2 are the shop's two shipments, and row 3 is the farm.
SCENARIO = village().changed(
    sites=[depot(), site("Shop", 100, 0, {"weight_kg": 2}, {"kind": "pickup"}), site("Farm", 0, 90)]
)


@pytest.mark.parametrize("scenario", [sample_scenario(), clinic_day()])
def test_rows_that_are_written_back_give_the_same_sites(scenario):
    changes = {"edited_rows": dict(enumerate(rows_of(scenario.sites)))}
    assert tuple(edited_sites(scenario, changes)) == scenario.sites


def test_a_stops_own_cell_changes_it_whichever_of_its_rows_is_edited():
    changes = {"edited_rows": {2: {"name": "Corner shop", "weight_kg": 0.1, "opens_at": "9:30"}}}
    shop = edited_sites(SCENARIO, changes)[1]
    assert shop.name == "Corner shop"
    assert [(each.weight_kg, each.opens_at) for each in shop.shipments] == [(2, None), (0.1, 34200)]


def test_every_field_of_a_shipment_and_a_site_is_in_the_rows_that_are_written_back():
    sites = clinic_day().sites
    for model, found in ((Shipment, clinic_day().shipments), (Site, sites)):
        used = {name for each in found for name in each.model_dump(exclude_defaults=True)}
        assert used == set(model.model_fields)


def test_the_next_window_moves_up_when_the_first_is_cleared():
    changes = {"edited_rows": {3: {"opens_at": None, "closes_at": ""}}}
    samples = edited_sites(clinic_day(), changes)[3].shipments[0]
    assert (samples.opens_at, samples.closes_at, samples.windows) == (14 * 3600, None, ())


def test_a_stop_that_only_gives_gets_a_shipment_only_when_one_is_described():
    def shipments(cells):
        return edited_sites(clinic_day(), {"edited_rows": {2: cells}})[2].shipments

    assert shipments({"name": "Surgery"}) == ()
    assert [each.weight_kg for each in shipments({"weight_kg": 3})] == [3]


def test_a_stop_goes_with_its_last_row():
    _, shop = edited_sites(SCENARIO, {"deleted_rows": [1, 3]})
    assert [each.kind for each in shop.shipments] == ["pickup"]


def test_changing_the_kind_adds_or_drops_shipments():
    changes = {"edited_rows": {0: {"kind": "customer"}, 3: {"kind": "hub"}}}
    first, _, last = edited_sites(SCENARIO, changes)
    assert (len(first.shipments), last.kind, last.shipments) == (1, SiteKind.HUB, ())


def test_a_new_row_waits_until_it_has_a_place():
    added = [{"name": "Half typed", "lat": 0.0}, {"lat": 0.0, "lon": 30.01, "weight_kg": 4}]
    *_, farm, new = edited_sites(SCENARIO, {"added_rows": added})
    assert (farm.id, new.id, new.weight_kg) == ("Farm", "C1", 4)


@pytest.mark.parametrize(
    "cells", [{"weight_kg": -1}, {"lat": 135.5}, {"lat": None}, {"closes_at": "noon"}]
)
def test_a_bad_cell_is_refused_with_its_stop_and_field(cells):
    with pytest.raises(InputError, match=f"Farm is not changed.*{next(iter(cells))}"):
        edited_sites(SCENARIO, {"edited_rows": {3: cells}})


@pytest.mark.parametrize(
    ("changes", "matches"),
    [
        ({"edited_rows": {3: {"name": "Barn", "weight_kg": 4, "opens_at": "9:30"}}}, True),
        ({"deleted_rows": [1], "added_rows": [{"lat": 0.0, "lon": 30.01}]}, True),
        # The weight becomes 1 kg, the shop's other row is renamed, and a depot has no weight.
        ({"edited_rows": {3: {"weight_kg": None}}}, False),
        ({"edited_rows": {2: {"name": "Corner shop"}}}, False),
        ({"edited_rows": {0: {"weight_kg": 2}}}, False),
        ({"edited_rows": {0: {"opens_at": "9:30"}, 3: {"divisible": False}}}, True),
    ],
)
def test_an_edit_that_does_more_or_less_than_the_table_shows_is_noticed(changes, matches):
    after = SCENARIO.changed(sites=edited_sites(SCENARIO, changes))
    assert table_matches(SCENARIO, changes, after) is matches
