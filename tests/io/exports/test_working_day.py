"""The exports and figures of a day that is planned by hand, with the working day's rules."""

import json
import re

import pytest

from droneroute.analysis.pipeline import result_of
from droneroute.cli.output import summary_text
from droneroute.figures.charts import gantt
from droneroute.figures.headline import headline_figures
from droneroute.figures.plan_scene import plan_scene
from droneroute.geo.builder.build import build_problem
from droneroute.io.exports import export_files
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Task, TaskKind
from tests.geo.towns import depot, site, town_scenario
from tests.io.exports.conftest import read_table
from tests.support.builders import SERVE, launch, plan, recover, route

WINDOWS = [{"opens_at": "08:00", "closes_at": "08:30"}, {"opens_at": "09:00", "closes_at": "11:00"}]


def working_day():
    """Along a line at 10 m/s, so 600 m is a minute. The van leaves at 09:00."""
    scenario = town_scenario(
        depot(),
        site("Lab", 600, 0, {"weight_kg": 2, "windows": WINDOWS}, {"volume_m3": 0.5}),
        site("Shop", 1200, 0).changed(shipments=()),
        site(
            "Home",
            1800,
            0,
            {"from_site": "Shop", "needs": ["cold"], "closes_at": "09:05", "late_cost_per_hour": 6},
        ),
        site("Isle", 1800, 1200, {"weight_kg": 12, "parcels": 3, "divisible": True}),
        van={
            "speed_mps": 10,
            "capacity_kg": 12,
            "skills": ["cold"],
            "available_from": "09:00",
            "available_until": "10:00",
            "breaks": [{"duration_s": 600, "opens_at": "09:01", "closes_at": "09:10"}],
            "returns": False,
        },
        drone={"spare_batteries": 1, "charge_s": 3600},
        roads={"detour_factor": 1},
    )
    mapped = build_problem(scenario)
    at = {}
    for index, node in enumerate(mapped.problem.nodes):
        at.setdefault(node.site_id, []).append(index)
    (first, second), (shop,), (home,) = at["Lab"], at["Shop"], at["Home"]
    the_route = route(
        0,
        (first, SERVE),
        (second, SERVE, Task(TaskKind.BREAK, break_index=0)),
        (shop, SERVE),
        (home, SERVE, launch(0), recover(0), launch(1), recover(1)),
        home,
        sorties=[(0, part) for part in at["Isle"][:2]],
    )
    report = evaluate(mapped.problem, plan(the_route))
    assert report.violations == ()
    return result_of(mapped, report)


@pytest.fixture(scope="module")
def result():
    return working_day()


@pytest.fixture(scope="module")
def files(result):
    made = export_files(result.mapped, result.report, result.findings)
    return {each.file_name: each.content() for each in made if each.path != "report.html"}


def test_the_result_counts_each_shipment_once_and_says_how_much_arrives(result):
    fields = result.to_dict()
    ((name, reason),) = [(each["id"], each["reason"]) for each in fields["unserved"]]
    assert (fields["served"], name) == (3, "Isle0")
    assert "with 2 of its 3 parcels" in reason
    figures = fields["late_s"], fields["drive_km"], fields["fly_km"]
    assert figures == pytest.approx((8 * 60, 1.8, 4.8), rel=0.01)
    assert re.search(
        "Late +8 min in all.*leaves at 09:00, finished at 09:17", summary_text(result), re.S
    )


def test_plan_csv_has_one_row_for_a_batch_and_one_for_the_break(files):
    van = read_table(files["plan.csv"]).query("vehicle == 'Van 1'")
    assert " ".join(van.activity).startswith("drive deliver break drive pickup drive deliver")
    assert van.start.iloc[0] == "09:00:00"


def test_customers_csv_has_a_row_for_each_visit_with_its_own_weights(files):
    table = read_table(files["customers.csv"])
    assert table[
        ["site_id", "shipments", "delivery_kg", "pickup_kg", "status"]
    ].values.tolist() == [
        ["Lab", "Lab0, Lab1", 3, 0, "served"],
        ["Shop", "Home0", 0, 1, "served"],
        ["Home", "Home0", 1, 0, "served"],
        ["Isle", "Isle0", 4, 0, "served"],
        ["Isle", "Isle0", 4, 0, "served"],
        ["Isle", "Isle0", 4, 0, "not served"],
    ]
    assert list(table.late_s[:3]) == pytest.approx([0, 0, 480], abs=1)
    assert (table.opens[0], table.closes[0]) == ("09:00:00", "11:00:00")
    features = json.loads(files["routes.geojson"])["features"]
    points = [each["properties"] for each in features if each["properties"]["kind"] == "customer"]
    assert [each["site_id"] for each in points] == list(table.site_id)


def test_the_sheet_tells_the_crew_each_rule(files):
    sheet = files["van-1-sheet.html"].decode()
    for words in (
        "09:00 to 10:00",
        "Deliver Lab0, Lab1 (2 parcels, 3 kg, 0.5 m³)",
        "Lab0: due by 08:30, or between 09:00 and 11:00",
        "Break of 10 min, until 09:11",
        "Goes to Home",
        "Needs cold",
        "Planned 8 min late",
        "Isle0 (1 of 3 parcels, 4 kg)",
        "On battery pack 2",
        "The day ends here",
    ):
        assert words in sheet
    loaded = re.findall(r'<td class="tick"></td>\s*<td>(\w+)', sheet)
    assert loaded == ["Lab0", "Lab1", "Isle0", "Isle0"], "what is collected is not loaded"
    assert files["van-1-route.gpx"].count(b"<rtept") == 4


def test_the_map_has_one_marker_for_a_site_with_its_state(result):
    sites = {each["id"]: each for each in plan_scene(result.mapped, result.report)["sites"]}
    assert [sites[name]["mark"] for name in ("Lab", "Shop", "Home")] == [1, 2, 3]
    assert (sites["Shop"]["gives"], sites["Home"]["late"]) == (True, True)
    assert sites["Isle"]["state"] == "partly"


def test_the_timeline_and_the_headline_show_breaks_shifts_and_lateness(result):
    names = {trace.name for trace in gantt(result.report, result.scenario.start_at).data}
    assert {"Shift", "On a break", "Late"} <= names
    figures = {each.label: each.value for each in headline_figures(result.scenario, result.report)}
    assert (figures["Delivered"], figures["Lateness"]) == ("3 of 4", "8 min")
