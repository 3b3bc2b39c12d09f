import json
import re
from dataclasses import replace
from datetime import datetime

import pytest

from droneroute.figures import charts, maps
from droneroute.figures.colours import vehicle_colours
from droneroute.figures.headline import headline_figures
from droneroute.figures.plan_scene import plan_scene
from droneroute.geo.builder.build import build_problem
from droneroute.model.evaluate import evaluate
from droneroute.model.findings import Baseline, Comparison
from droneroute.model.plan import Plan
from droneroute.scenario import Objective
from droneroute.scenario.settings import SETTINGS
from tests.support.sample_day import CARGO, DRONE, MARKUP, VAN, planned, sample_scenario

EIGHT = 8 * 3600


@pytest.fixture(scope="module")
def day():
    return planned(sample_scenario(on_roads=False))


def test_the_gantt_chart_has_one_bar_for_each_activity_at_its_clock_time(day):
    _, report = day
    midnight = datetime(2000, 1, 1)
    drawn = sorted(
        ((datetime.fromisoformat(base) - midnight).total_seconds() - EIGHT, length_ms / 1000)
        for trace in charts.gantt(report, EIGHT).data
        if trace.base
        for base, length_ms in zip(trace.base, trace.x, strict=True)
    )
    done = [each for lane in report.lanes for each in lane.activities]
    assert [start for start, _ in drawn] == pytest.approx(sorted(a.start_s for a in done), abs=0.01)
    assert sum(length for _, length in drawn) == pytest.approx(
        sum(a.end_s - a.start_s for a in done)
    )


@pytest.mark.parametrize(
    ("most_bars", "highlight", "shown"),
    [(12, None, "AaBbCc"), (11, None, "AaBb"), (11, "c", "AaCc"), (4, None, "Aa"), (4, "B", "Bb")],
)
def test_a_long_timeline_keeps_whole_vehicles_and_says_so(
    day, monkeypatch, most_bars, highlight, shown
):
    monkeypatch.setattr(charts, "MAX_TIMELINE_BARS", most_bars)
    monkeypatch.setattr(charts, "vehicle_colours", lambda _: dict.fromkeys("AaBbCc", "#000000"))
    lane = day[1].lanes[0]
    lanes = tuple(
        replace(lane, name=name, carrier=index // 2, activities=lane.activities[:2])
        for index, name in enumerate("AaBbCc")
    )
    vans = tuple(replace(day[1].problem.carriers[0], name=name) for name in "ABC")
    report = replace(day[1], problem=replace(day[1].problem, carriers=vans), lanes=lanes)
    layout = charts.gantt(report, EIGHT, highlight).layout
    assert "".join(layout.yaxis.categoryarray) == shown
    assert (f"{len(shown)} of 6 vehicles" in (layout.title.text or "")) == (len(shown) < 6)


def test_the_timeline_of_one_very_long_route_ends_early_and_says_when(day):
    lane = day[1].lanes[0]
    activities = tuple(
        replace(lane.activities[0], start_s=6 * n, end_s=6 * n + 6) for n in range(10_000)
    )
    figure = charts.gantt(replace(day[1], lanes=(replace(lane, activities=activities),)), EIGHT)
    # 3,000 bars of 6 s are five hours.
    assert len(figure.data[0].base) == 3_000
    assert figure.layout.title.text == "Large plan, shown in part: until 13:00"


@pytest.mark.parametrize(("load_kg", "text"), [(1234.5, "1,234.5 kg"), (4e-16, " 0 kg")])
def test_a_load_is_written_with_no_exponent(day, load_kg, text):
    lane = day[1].lanes[0]
    loaded = replace(lane, activities=(replace(lane.activities[0], load_kg=load_kg),))
    assert text in charts.gantt(replace(day[1], lanes=(loaded,)), EIGHT).data[0].hovertext[0]


def test_each_vehicles_phases_add_up_to_all_of_its_energy(day):
    shares = {}
    for trace in charts.energy_by_phase(day[1]).data:
        for name, share in zip(trace.y, trace.x, strict=True):
            if name:
                shares[name] = shares.get(name, 0) + share
    assert list(shares.values()) == pytest.approx([100] * 3)


def test_a_battery_rises_only_in_a_step(day):
    drone = charts.battery_levels(day[1], EIGHT).data[0]
    rises = [i for i in range(1, len(drone.y)) if drone.y[i] > drone.y[i - 1] + 1e-6]
    assert len(rises) == 1
    assert drone.x[rises[0]] == drone.x[rises[0] - 1]


def test_a_vehicle_has_one_colour_on_the_map_and_in_the_charts(day):
    mapped, report = day
    on_map = [vehicle["colour"] for vehicle in plan_scene(mapped, report)["vehicles"]]
    assert len(set(on_map)) == 3
    assert list(charts.energy_by_vehicle(report).data[0].marker.color) == on_map
    highlighted = charts.energy_by_vehicle(report, DRONE).data[0].marker.color
    assert [one == other for one, other in zip(highlighted, on_map, strict=True)] == [0, 1, 0]


def test_one_more_drone_recolours_no_other_vehicle(day):
    more = build_problem(SETTINGS["drones"].apply(day[0].scenario, 3))
    assert vehicle_colours(day[0].problem).items() < vehicle_colours(more.problem).items()


def test_the_map_tells_who_serves_each_stop(day):
    scene = plan_scene(*day, {"H": "Too heavy."})
    sites = {site["id"]: site for site in scene["sites"]}
    outcomes = {key: (site["state"], site.get("vehicle")) for key, site in sites.items()}
    assert outcomes == {
        "D": (None, None),
        **dict.fromkeys("AE", ("by-road", VAN)),
        **dict.fromkeys("BCF", ("by-air", DRONE)),
        "G": ("by-air", CARGO),
        "H": ("unserved", None),
        "K": ("unused", None),
    }
    assert (sites["A"]["mark"], sites["E"]["mark"], sites["H"]["lines"][-1]) == (1, 2, "Too heavy.")
    assert [each["kind"] for each in scene["vehicles"][1]["droneEvents"]] == [
        "launch",
        "recover",
    ] * 2


def test_names_survive_folium_and_end_no_script(day):
    document = maps.standalone_map(*day)
    literal = re.search(r'JSON\.parse\((".*")\)\);', document)[1]
    assert not set(literal) & set("<{}")
    assert json.loads(json.loads(literal))["scene"]["sites"][2]["lines"][0] == MARKUP
    assert not re.search(r"<(script|link)[^>]+(src|href)=", document)


def test_a_change_is_called_better_only_for_the_same_number_delivered(day):
    mapped, report = day
    slower = replace(report, values={**report.values, Objective.MAKESPAN: report.makespan_s + 300})
    finish = headline_figures(mapped.scenario, report, previous=slower)[1]
    assert (finish.change, finish.tone, finish.is_goal) == ("−5 min", "better", True)

    delivered, finish, *_ = headline_figures(
        mapped.scenario, evaluate(mapped.problem, Plan()), previous=report
    )
    assert (delivered.value, delivered.change, delivered.tone) == ("0 of 7", "−6", "worse")
    assert finish.tone == "neutral"


def test_a_saving_on_fewer_customers_is_marked(day):
    mapped, report = day
    part = evaluate(mapped.problem, Plan(report.plan.routes[:1]))
    trucks = replace(part, values={key: 2 * value for key, value in part.values.items()})
    baseline = Baseline(trucks, (), Comparison(part, trucks), "")
    assert headline_figures(mapped.scenario, report, baseline)[1].note == "50% less than trucks*"
