"""The columns for a working day: windows, volumes, skills, origins and opening hours."""

import pandas as pd
import pytest

from droneroute import read_stops
from tests.io.stops.reading import read, shipments, told, with_column


def hours(stop_list):
    return [
        [tuple(end and end / 3600 for _, end in window) for window in windows]
        for windows in shipments(stop_list, "all_windows")
    ]


@pytest.mark.parametrize(
    "cell",
    [
        "08:00-10:00; 14:00-16:00",
        "8:00 - 10:00, 14:00 - 16:00",
        "8-10,14-16",
        "8-10 / 14-16",
        "8-10 14-16",
        "8-10 am and 2-4 pm",
        "8,00–10,00 und 14,00–16,00 Uhr",
        '["08:00-10:00", "14:00-16:00"]',
    ],
)
def test_several_windows_in_one_cell(cell):
    assert hours(with_column("Delivery window", cell)) == [[(8, 10), (14, 16)]]


def test_windows_may_be_open_ended_or_run_past_midnight():
    stop_list = with_column("windows", "until 10:00; from 14:00", "23:00-01:00", "10pm-2am", "24/7")
    assert hours(stop_list) == [[(None, 10), (14, None)], [(23, 1)], [(22, 2)], []]


def test_nine_to_five_is_not_taken_for_night_work():
    assert "Write 17:00 or 29:00" in with_column("time window", "9-5").problem


def test_the_first_window_may_be_repeated_in_its_own_cells_but_not_contradicted():
    rows = ("8:00\t10:00\t8-10; 14-16", "8:00\t10:00\t14-16", "9:00\t11:00\t8-10; 14-16")
    stop_list = with_column("opens_at\tcloses_at\twindows", *rows)
    assert hours(stop_list) == [[(8, 10), (14, 16)]] * 2
    assert told(stop_list, "row 4 is left out: its window in two cells is not among")


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("volume_m3", "0,5", "volume_m3", 0.5),
        ("ORDER_VOLUME_M3", "250 l", "volume_m3", 0.25),
        ("Liefervolumen (Liter)", "40", "volume_m3", 0.04),
        ("Volume (ft³)", "1000", "volume_m3", 28.316846592),
        ("Cube", "2 m³", "volume_m3", 2),
        ("CBM", "1.5", "volume_m3", 1.5),
        ("Volume", "high", "volume_m3", 0),
        ("Volume (kg)", "3", "volume_m3", 0),
        ("Demand (litres)", "3", "weight_kg", 3),
        ("Required skills", "cold, tail lift;cold", "needs", ("cold", "tail lift")),
        ("needs", "none", "needs", ()),
        ("ready_at", "9.30", "ready_at", 34200),
        ("ready time", "9.30", "opens_at", 34200),
        ("late_cost_per_hour", "0", "late_cost_per_hour", 0),
        ("Late penalty per minute", "€2", "late_cost_per_hour", 120),
        ("Verspätungskosten", "0,5 €/min", "late_cost_per_hour", 30),
        ("Teilbar", "ja", "divisible", True),
        ("divisible", "No", "divisible", False),
        ("Shipment service time (min)", "2", "service_s", 120),
        ("service_s", "120", "service_s", 0),
        ("Origin", "Spain", "from_site", None),
    ],
)
def test_headers_and_units(header, cell, field, value):
    assert shipments(with_column(header, cell), field) == [value]


@pytest.mark.parametrize(
    ("header", "cell", "reason"),
    [
        ("volume_m3", "big", "the volume 'big' is not a number"),
        ("volume_m3", "-1", "Give 0 or more"),
        ("volume_m3", "2 gal", "US gal or UK gal"),
        ("volume_m3", "2 kg", "not a unit of volume"),
        ("windows", "8-10; lunch", "is not a window"),
        ("windows", "; ".join(["8-9"] * 11), "Keep at most 10"),
        ("ready_at", "soon", "not a time of day"),
        ("divisible", "maybe", "Write yes or no"),
        ("late_cost_per_hour", "dear", "the late cost 'dear' is not a number"),
    ],
)
def test_a_bad_cell_costs_only_its_row(header, cell, reason):
    stop_list = with_column(header, "", cell, "")
    assert len(stop_list.sites) == 2
    assert reason in stop_list.rejected[0].reason


def test_a_pickup_in_the_row_of_a_delivery_does_not_repeat_its_volume_or_origin():
    stop_list = with_column("kg\tpickup kg\tvolume_m3\tfrom_site", "3\t2\t0.5\tD")
    assert shipments(stop_list, "volume_m3") == [0.5, 0]
    assert told(stop_list, "Shipments come from 'D', but no one stop")


@pytest.mark.parametrize("header", ["from_site", "Origin", "From"])
def test_a_stop_that_only_gives_has_no_shipment_and_may_be_named(header):
    rows = ("Clinic\t0\t", "Lab\t2\tclinic", "Shop\t1\tLab")
    stop_list = with_column(f"name\tkg\t{header}", *rows)
    assert [(site.id, site.kind, len(site.shipments)) for site in stop_list.sites] == [
        ("clinic", "customer", 0),
        ("Lab", "customer", 1),
        ("3", "customer", 1),
    ]
    assert shipments(stop_list, "from_site") == ["clinic", "Lab"]


def test_a_row_that_comes_from_itself_is_rejected_by_its_id():
    stop_list = with_column("id\tkg\tfrom_site", "Shop\t1\t", "Lab\t2\tLab")
    assert told(stop_list, "The shipment 'Lab' comes from the site that it goes to")


def test_a_depot_has_opening_hours_and_is_kept_if_they_cannot_be_read():
    rows = ("Depot\t6-20", "Warehouse\tweekdays", "Shop\t9-12")
    stop_list = with_column("name\ttime window", *rows[::2])
    assert (stop_list.sites[0].opens_at, stop_list.sites[0].closes_at) == (6 * 3600, 20 * 3600)
    stop_list = with_column("kind\ttime window", *rows)
    assert [site.opens_at for site in stop_list.sites[:2]] == [6 * 3600, None]
    assert told(stop_list, "The opening hours in row 3 are not read")


def test_lists_in_a_frame_or_in_json():
    fields = {"lat": 60.17, "lon": 24.94, "needs": ["cold", "a, b"], "windows": ["8-9", "10-11"]}
    frame = pd.DataFrame([fields])
    with pytest.warns(UserWarning, match="skills"):
        (site,) = read_stops(frame)
    assert site.shipments[0].needs == ("cold", "a, b")
    assert len(site.shipments[0].windows) == 2
    assert read(frame.to_json(orient="records")).sites == (site,)
