import pytest

from tests.io.stops.reading import read, shipments, told, with_column


def clock(hours, minutes=0):
    return hours * 3600 + minutes * 60


@pytest.mark.parametrize(
    ("header", "cells", "weights_kg"),
    [
        ("weight", ["2,5 kg", "500g", "10 lbs", "0.1"], [2.5, 0.5, 4.5359237, 0.1]),
        ("Weight (g)", ["250", "2 kg"], [0.25, 2]),
        ("weight_lb", ["1"], [0.45359237]),
        ("weight\tunit", ["1\tt", "16\toz"], [1000, 0.45359237]),
        ("weight", ["1,234.5", "1.234,5", "1 234", "1'234"], [1234.5, 1234.5, 1234, 1234]),
        ("weight", ["1,250", "2.5"], [1250, 2.5]),
        ("weight", ["1,250", "2,5"], [1.25, 2.5]),
        ("weight", ["1.250", "3"], [1.25, 3]),
        ("weight", ["0,250"], [0.25]),
        ("net weight\tgross weight", ["2\t3"], [3]),
        ("重量g", ["250"], [0.25]),
        ("weight", ["12,34,567", "1.234.567,5"], [1234567, 1234567.5]),
        ("Demand, week 10", ["3"], [3]),
        ("anything", ["3 kg"], [3]),
        ("Peso unitario (kg)\tPeso total (kg)", ["2\t20"], [20]),
        ("Rice (kg)\tBeans (kg)\tTotal (kg)", ["50\t20\t70"], [70]),
        ("delivery\tkg", ["2026-01-05\t3"], [3]),
    ],
)
def test_weights(header, cells, weights_kg):
    assert shipments(with_column(header, *cells), "weight_kg") == weights_kg


def test_a_number_with_two_readings_stops_the_import_until_the_mark_is_given():
    assert "row 3: the weight '1,250' may be 1250" in with_column("kg", "3", "1,250").problem
    assert shipments(with_column("kg", "1,250", decimal=","), "weight_kg") == [1.25]
    assert shipments(with_column("kg", "1,250", decimal="."), "weight_kg") == [1250]


def test_a_header_with_two_units_is_not_guessed_at():
    assert "names several units" in with_column("weight (kg / lb)", "2").problem


@pytest.mark.parametrize("header", ["Weight (1000 kg)", "Weight ('000 lb)", "Weight (short tons)"])
def test_a_scaled_unit_is_not_read_as_the_plain_one(header):
    assert "scales its unit" in with_column(header, "2").problem


@pytest.mark.parametrize(
    ("header", "cell", "notice"),
    [
        ("kg", "1.250", "If it is 1250"),
        ("weight", "2 tons", "A ton is read as 1,000 kg"),
        ("qty\tkg", "10\t2", "not times 'qty'"),
        ("Rice (kg)\tBeans (kg)", "50\t20", "not from 'Beans (kg)'"),
        ("category", "Home Depot", "'Home Depot' is read as a depot"),
        ("from\tto", "22:00\t02:00", "running past midnight"),
        ("Volume", "12", "is read as m³"),
        ("Needs", "water", "the skills that a vehicle must have"),
    ],
)
def test_a_reading_that_may_be_wrong_is_told(header, cell, notice):
    assert told(with_column(header, cell), notice)


def test_decimal_commas_in_the_coordinates_set_the_habit_of_the_file():
    assert shipments(read("lat;lon;kg\n60,17;24,94;1,250"), "weight_kg") == [1.25]
    assert "may be 1250" in read("lat;lon;kg\n60,17;24,94;1.250").problem


@pytest.mark.parametrize("cell", ["heavy", "2-3", "5 boxes", "1e400", "#REF!", "2 x 5 kg", "1.2.3"])
def test_a_weight_that_is_no_weight_rejects_its_row(cell):
    assert [r.place for r in with_column("weight", "1", cell).rejected] == ["row 3"]


def test_a_missing_weight_or_unit_is_assumed_aloud():
    stop_list = with_column("weight", "4", "n/a")
    assert shipments(stop_list, "weight_kg") == [4, 1]
    assert told(stop_list, "No weight is given for row 3")
    assert told(stop_list, "read as kg")
    assert shipments(with_column("weight", "4", weight_unit="g"), "weight_kg") == [0.004]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *((cell, clock(8)) for cell in ["8:00", "8.00", "8 AM", "8", "8h", "0800", "8 Uhr"]),
        *((cell, clock(20, 30)) for cell in ["8:30 p.m.", "20h30", "20,30", "20:30:00", "2030"]),
        ("12 AM", 0),
        ("12:15 PM", clock(12, 15)),
        ("午後6時", clock(18)),
        ("오후 2:00:00", clock(14)),
        ("오전 12:30", clock(0, 30)),
        ("25:30", clock(25, 30)),
        ("0.354166667", clock(8, 30)),
        ("46023.75", clock(18)),
        ("2026-01-05T08:30:00+02:00", clock(8, 30)),
        ("1/5/2026 2:00 PM", clock(14)),
    ],
)
def test_times(cell, expected):
    assert shipments(with_column("earliest", cell), "opens_at") == [expected]


@pytest.mark.parametrize("cell", ["8.5", "8.75", "900"])
def test_a_bare_number_that_may_be_a_clock_time_or_a_count_is_not_guessed(cell):
    assert f"row 2: the time '{cell}' may be" in with_column("earliest", cell).problem


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("earliest (h)", ["8.5"], [clock(8, 30)]),
        ("earliest (h)", ["8.50", "8.75"], [clock(8, 30), clock(8, 45)]),
        ("earliest (h)", ["8.30", "8.50"], [clock(8, 30), clock(8, 50)]),
        ("earliest_min", ["900"], [clock(15)]),
        ("earliest (a.m.)", ["8"], [clock(8)]),
        ("earliest (p.m.)", ["5", "12:30", "9 am"], [clock(17), clock(12, 30), clock(9)]),
    ],
)
def test_the_header_settles_a_bare_number(header, cells, expected):
    assert shipments(with_column(header, *cells), "opens_at") == expected


def test_a_deadline_of_midnight_is_the_end_of_the_day():
    assert shipments(with_column("latest", "12:00 AM", "0:00"), "closes_at") == [clock(24)] * 2


def test_decimal_hours_cast_doubt_on_their_neighbours():
    assert with_column("earliest", "8.50", "8.75").problem


def test_longer_headers_for_the_ends_of_a_window():
    stop_list = with_column("window_start_time\tlatest_delivery", "8:00\t9:00")
    assert shipments(stop_list, "opens_at") + shipments(stop_list, "closes_at") == [28800, 32400]


def test_windows_in_one_column():
    stop_list = with_column("time window", "8-12", "de 9h30 à 11h", "2–4 pm", "11-1 pm", "22-0:00")
    assert shipments(stop_list, "opens_at") == [clock(8), clock(9, 30), *map(clock, (14, 11, 22))]
    assert shipments(stop_list, "closes_at") == [*map(clock, (12, 11, 16, 13, 24))]


def test_service_times():
    sites = with_column("service time", "5", "90 s", "0:10").sites
    assert [site.service_s for site in sites] == [300, 90, 600]


def test_only_the_header_tells_minutes_and_seconds_from_hours_and_minutes():
    assert with_column("service time (mm:ss)", "0:30").sites[0].service_s == 30
    assert with_column("service time (hh:mm)", "1:30").sites[0].service_s == 5400
    assert "or minutes and seconds" in with_column("service time (min)", "0:30").problem
    assert "or minutes and seconds" in with_column("service time", "1:30").problem


def test_a_depots_customers_are_no_depots():
    stop_list = with_column("category", "Delivery hub", "Depot 1 customers", "Hub 2 deliveries")
    assert [site.kind for site in stop_list.sites] == ["hub", "customer", "customer"]


def test_kinds_directions_and_access():
    stop_list = with_column(
        "type\ttruck only\tdrone_only", "Warehouse", "Hub 2", "Pick-up\tyes", "school\t0\tx"
    )
    assert [site.kind for site in stop_list.sites] == ["depot", "hub", "customer", "customer"]
    assert shipments(stop_list, "kind") == ["pickup", "delivery"]
    assert shipments(stop_list, "access") == ["truck-only", "drone-only"]
    assert told(stop_list, "'school' is read as a customer")


def test_a_delivery_and_a_pickup_in_one_row_are_two_shipments():
    stop_list = with_column("delivery kg\tpickup kg", "3\t2")
    assert shipments(stop_list, "kind") == ["delivery", "pickup"]
    assert shipments(stop_list, "weight_kg") == [3, 2]


def test_priorities():
    assert shipments(with_column("priority", "High", "low", "2.5", ""), "priority") == [
        3,
        1,
        2.5,
        1,
    ]


def test_priorities_that_count_from_0_keep_their_order():
    assert shipments(with_column("priority", "0", "1", "5"), "priority") == [1, 2, 6]


def test_a_depot_is_guessed_only_where_no_column_gives_the_kind():
    def kinds(*arguments, **options):
        return [site.kind for site in with_column(*arguments, **options).sites]

    assert kinds("demand", "0", "3", "4") == ["depot", "customer", "customer"]
    assert kinds("name", "Ann", "Depot") == ["customer", "depot"]
    assert kinds("is_depot", "no", "yes") == ["customer", "depot"]
    assert "depot" not in kinds("demand", "0", "0", "4")
    assert "depot" not in kinds("demand", "0", "3", "4", guess_depot=False)
    assert "depot" not in kinds("name\tkind", "Ann\tcustomer", "Depot\tcustomer")


def test_one_id_is_one_customer_at_one_place_and_two_at_two():
    stop_list = read("id,lat,lon,kg\nA,60.1,24.9,1\nA,60.1,24.9,2\nA,60.2,24.9,4\nA-2,60.3,24.9,8")
    assert [(s.id, s.weight_kg) for s in stop_list.sites] == [("A", 3), ("A-3", 4), ("A-2", 8)]
    assert len(set(shipments(stop_list, "id"))) == 4
    assert told(stop_list, "row 4 is now 'A-3'")
