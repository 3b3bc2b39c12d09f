"""The exports of a day with reloads, a pickup, two depots and a split customer, past midnight."""

import json
import re

import pytest

from droneroute.io.exports import export_files
from tests.io.exports.conftest import read_table
from tests.io.store.saved_day import reopened, version_1_store

LAND, GRIPPER = 21, 211


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return reopened(version_1_store(tmp_path_factory.mktemp("day") / "work.sqlite").latest().plan)


@pytest.fixture(scope="module")
def files(day):
    return {p.file_name: p.content() for p in export_files(*day) if p.path != "report.html"}


def loading_lists(sheet):
    tables = re.findall(r'(?s)<table class="load">.*?</table>', sheet.decode())
    return [re.findall(r'<td class="tick"></td>\s*<td>(\w+)', table) for table in tables]


def test_each_delivery_is_on_the_list_of_the_loading_that_takes_it(files):
    assert loading_lists(files["van-1-sheet.html"]) == [["vaccine", "flour"], ["salt"]]
    assert loading_lists(files["van-2-sheet.html"]) == [["chalk"], ["seed"]]
    assert loading_lists(files["lifter-1-sheet.html"]) == [["pump"]]


def test_the_loads_in_plan_csv_are_those_of_the_lists(files):
    van = read_table(files["plan.csv"]).query("vehicle == 'Van 1'")
    # 70 kg of flour and 4 of vaccine go out, and half a kilo of samples comes back.
    assert list(van.query("activity == 'drive'").load_kg) == [74, 0.5, 60, 0]


def test_a_split_customer_has_a_row_for_each_visit_in_plan_csv(files):
    mill = read_table(files["customers.csv"]).query("site_id == 'Mill'")
    visits = read_table(files["plan.csv"]).query("site_id == 'Mill' and activity == 'deliver'")
    assert list(zip(mill.shipments, mill.delivery_kg, strict=True)) == [("flour", 70), ("salt", 60)]
    assert list(mill.start) == list(visits.start)


def test_times_past_midnight_say_so(files):
    farm = read_table(files["customers.csv"]).set_index("site_id").loc["Farm"]
    assert (farm.opens, farm.closes, farm.start[:3]) == ("24:00:00", "25:00:00", "24:")
    assert re.search(r"To Farm at 00:0\d \+1 d", files["van-2-sheet.html"].decode())


def test_missions_start_at_their_own_place_and_release_before_they_grab(files):
    def steps(name):
        mission = json.loads(files[name])["mission"]
        found = [
            item["params"][1] if item["command"] == GRIPPER else item["params"][4:6]
            for item in mission["items"]
            if item["command"] in (LAND, GRIPPER)
        ]
        return [mission["plannedHomePosition"][:2], *found]

    mill, south = [-1.275, 36.83], [-1.3, 36.82]
    assert steps("van-1-drone-2-flight-1.plan") == [mill, [-1.27, 36.825], 0, 1, mill]
    assert steps("lifter-1-flight-1.plan") == [south, [-1.31, 36.825], 0, south]
