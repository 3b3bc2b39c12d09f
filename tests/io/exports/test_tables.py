import csv
import io

import pandas as pd
import pytest

from droneroute.io.exports import export_files
from tests.io.exports.conftest import read_table
from tests.support.sample_day import (
    CARGO,
    DRONE,
    FORMULA,
    MARKUP,
    SCRIPT,
    VAN,
    planned,
    sample_scenario,
)

CONTRACT = (
    "vehicle,carrier,sequence,activity,site_id,site_name,lat,lon,start,end,start_s,end_s,"
    "distance_km,load_kg,energy_wh,battery_pct"
)


def plan_csv(mapped, report, **options):
    return next(
        p for p in export_files(mapped, report, **options) if p.path == "plan.csv"
    ).content()


def test_plan_csv_starts_with_a_byte_order_mark_and_the_agreed_columns(folder):
    assert (folder / "plan.csv").read_bytes().startswith(f"\ufeff{CONTRACT}\r\n".encode())


def test_each_lane_lists_its_day_in_order_with_a_reload_as_a_wait(activities):
    lanes = {name: " ".join(rows.activity) for name, rows in activities.groupby("vehicle")}
    assert lanes == {
        VAN: "drive launch deliver drive wait deliver recover drive wait launch wait recover",
        DRONE: "launch fly deliver fly pickup fly hover recover launch fly deliver fly recover",
        CARGO: "fly deliver fly",
    }
    for _, rows in activities.groupby("vehicle"):
        assert list(rows.sequence) == list(range(1, len(rows) + 1))


def test_only_a_small_drone_names_a_carrier(activities):
    assert set(activities.dropna(subset="carrier")[["vehicle", "carrier"]].values.flat) == {
        DRONE,
        VAN,
    }
    assert (activities.carrier.notna() == (activities.vehicle == DRONE)).all()


def test_the_rows_add_up_to_the_report(activities):
    _, report = planned(sample_scenario(wind={"speed_mps": 4}))
    assert activities.energy_wh.sum() == pytest.approx(report.energy_wh)
    assert activities.end_s.max() == pytest.approx(report.makespan_s, abs=1e-3)
    assert activities.distance_km.sum() * 1000 == pytest.approx(
        sum(lane.distance_m for lane in report.lanes)
    )
    clock_s = pd.to_timedelta(activities.start).dt.total_seconds()
    assert list(clock_s - 8 * 3600) == pytest.approx(list(activities.start_s), abs=0.501)


def test_hours_run_on_past_midnight():
    table = read_table(plan_csv(*planned(sample_scenario(start_at="23:58"))))
    assert table.start.min() == "23:58:00"
    assert table.end.max().startswith("32:"), "the window at 08:12 is the next morning's"


def test_semicolons_change_the_spelling_and_no_value():
    day = planned(sample_scenario())
    european = read_table(plan_csv(*day, semicolons=True), sep=";", decimal=",")
    pd.testing.assert_frame_equal(european, read_table(plan_csv(*day)))


@pytest.mark.parametrize("name", ["plan.csv", "customers.csv"])
def test_no_cell_is_a_formula_and_other_names_are_untouched(folder, name):
    text = (folder / name).read_bytes().decode("utf-8-sig")
    cells = {cell for row in csv.reader(io.StringIO(text)) for cell in row}
    assert {f"'{FORMULA}", f"'{CARGO}", MARKUP, SCRIPT} <= cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]


@pytest.mark.parametrize("name", ["plan.csv", "customers.csv"])
def test_estimated_roads_are_noted_on_every_row(estimated_folder, name):
    table = read_table((estimated_folder / name).read_bytes())
    assert table.note.str.contains("estimates").all()
    assert (table.lon < -60).all(), "a negative number must stay a number"


def test_customers_csv_agrees_with_plan_csv_and_explains_who_is_left_out(folder, activities):
    customers = read_table((folder / "customers.csv").read_bytes()).set_index("site_id")
    services = activities[activities.activity.isin(["deliver", "pickup"])].set_index("site_id")
    served, shared = customers[customers.status == "served"], ["vehicle", "start", "start_s"]
    pd.testing.assert_frame_equal(served[shared], services[shared].sort_index())

    arrivals = activities[activities.activity.isin(["drive", "fly"])]
    arrivals = {(row.site_id, row.vehicle): row.end_s for row in arrivals.itertuples()}
    for site_id, row in served.iterrows():
        assert arrivals[site_id, row.vehicle] == row.arrival_s
    assert list(served.loc["E", ["opens", "start", "closes"]]) == ["08:12:00"] * 2 + ["08:13:00"]
    assert list(served.loc["C", ["delivery_kg", "pickup_kg"]]) == [0, 0.1]
    assert customers.status["H"] == "not served"
    assert "900 kg" in customers.reason["H"]
